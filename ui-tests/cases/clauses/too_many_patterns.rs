use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() handles Ask: A -> A {
        ask(n), k => k.resume(pure(n)), //~ `ask` takes 0 arguments
    }
}

fn main() {}
