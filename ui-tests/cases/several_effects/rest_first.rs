use hop::prelude::*;
use ui_tests::*;

handler! {
    fn read_only<A>() handles State<u8>: A -> A uses State<u8> {
        .., //~ move it to the end
        put(_), k => k.resume(pure(())),
    }
}

fn main() {}
