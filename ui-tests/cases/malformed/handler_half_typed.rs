use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() handles Ask: A -> A {
        ask(), k => {
            let n = ; //~ expected
            k.resume(pure(n))
        }
    }
}

fn main() {
    ask().handle(constant()).run();
}
