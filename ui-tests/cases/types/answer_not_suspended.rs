use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn stop<A>() handles Ask: A -> Option<A> {
        ask(), _ => pure(None),
        return x => Some(x), //~ a clause must give a suspension
    }
}

fn main() {}
