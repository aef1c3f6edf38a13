use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn optional<A>() handles Ask: A -> Option<A> { //~ needs a return clause
        ask(), _ => pure(None),
    }
}

fn main() {}
