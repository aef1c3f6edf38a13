use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn counter<A>(n: u32) handles Ask: A -> A {
        ask(), k => k.resume("next", pure(n)), //~ mismatched types
    }
}

fn main() {}
