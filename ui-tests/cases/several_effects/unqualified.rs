use hop::prelude::*;
use ui_tests::*;

handler! {
    fn both<A>() handles Ask, Log: A -> A {
        Ask::ask(), k => k.resume(pure(1)),
        log(_), k => k.resume(pure(())), //~ write `Ask::log` or `Log::log`
    }
}

fn main() {}
