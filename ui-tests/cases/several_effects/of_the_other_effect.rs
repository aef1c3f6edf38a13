use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn both<A>() handles Ask, Log: A -> A {
        Ask::ask(), k => k.resume(pure(1)),
        Log::log(_), k => k.resume(pure(())),
        Log::ask(), k => k.resume(pure(2)), //~ `Log` has no operation `ask`
    }
}

fn main() {}
