use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn constant<A>(n: u32) handles Ask: A -> A {
        ask(), k => k.resume(pure(n)), //~ write `k.resume(n, pure(…))`
    }
}

fn main() {}
