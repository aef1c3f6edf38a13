use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() handles Ask: A -> A {
        ask() => pure(1), //~ expected `, k`
    }
}

fn main() {
    ask().handle(constant()).run();
}
