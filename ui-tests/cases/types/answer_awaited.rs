use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable)]
    fn constant<A>() handles Ask: A -> A {
        ask(), k => k.resume(pure(1)).await, //~2 a clause must give a suspension
    }
}

fn main() {}
