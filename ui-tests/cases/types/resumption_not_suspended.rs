use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn constant<A>() handles Ask: A -> A {
        ask(), k => k.resume(1_u32), //~ expected a suspension
    }
}

fn main() {}
