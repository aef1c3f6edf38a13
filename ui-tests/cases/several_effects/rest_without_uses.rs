use hop::prelude::*;
use ui_tests::*;

handler! {
    fn read_only<A>() handles State<u8>: A -> A {
        put(_), k => k.resume(pure(())),
        .. //~ add `uses State<u8>`
    }
}

fn main() {}
