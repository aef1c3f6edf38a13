use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn constant<A>() handles Ask: A -> A {
        ask(), k => k.resume(pure(1)),
        tell(n), k => k.resume(pure(n)), //~ `Ask` has no operation `tell`
    }
}

fn main() {}
