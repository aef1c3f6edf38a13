use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() handles Ask: A -> A {
        ask(), k => k.resume(pure(1)),
        ask(), k => k.resume(pure(2)), //~ already has a clause for `ask`
    }
}

fn main() {}
