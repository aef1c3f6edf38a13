use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn silent<A>() handles Log: A -> A {
        log(), k => k.resume(pure(())), //~ `log` takes 1 argument
    }
}

fn main() {}
