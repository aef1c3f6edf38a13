use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>(#[shared(7)] n: u32) handles Ask: A -> A { //~ write just `#[shared]`
        ask(), k => k.resume(pure(n)),
    }
}

fn main() {}
