use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn wordy<A>() handles Ask: A -> A {
        ask(), k => k.resume(pure("one")), //~ the operation gives `u32`
    }
}

fn main() {}
