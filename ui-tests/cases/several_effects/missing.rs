use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn both<A>() handles Ask, Log: A -> A { //~ this handler of `Log` has no clause for `log`
        Ask::ask(), k => k.resume(pure(1)),
    }
}

fn main() {}
