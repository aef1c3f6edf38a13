use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>(#[shared] mut n: u32) handles Ask: A -> A { //~ a change would be lost
        ask(), k => k.resume(pure(n)),
    }
}

fn main() {}
