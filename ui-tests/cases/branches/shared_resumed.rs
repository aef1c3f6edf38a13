use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>(#[shared] n: u32) handles Ask: A -> A {
        ask(), k => k.resume(n, pure(n)), //~ this handler's parameters are shared
    }
}

fn main() {}
