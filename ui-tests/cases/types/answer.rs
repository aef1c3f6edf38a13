use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn stop<A>() handles Ask: A -> Option<A> {
        ask(), _ => pure(false), //~ the handler answers with `Option<A>`
        return x => pure(Some(x)),
    }
}

fn main() {}
