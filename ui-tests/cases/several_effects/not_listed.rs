use hop::prelude::*;
use ui_tests::*;

handler! {
    fn both<A>() handles Ask, Log: A -> A {
        Ask::ask(), k => k.resume(pure(1)),
        Log::log(_), k => k.resume(pure(())),
        Flip::flip(), k => k.resume(pure(true)), //~ `Flip` is not listed after `handles`
    }
}

fn main() {}
