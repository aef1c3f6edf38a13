use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn read_only<A>() handles State<u8>: A -> A uses State<u8> {
        set(_), k => k.resume(pure(())), //~ has no operation `set`
        ..
    }
}

fn main() {}
