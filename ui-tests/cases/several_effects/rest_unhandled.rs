use hop::prelude::*;
use ui_tests::*;

handler! {
    fn read_only<A>() handles State<u8>: A -> A uses State<u8> {
        put(_), k => k.resume(pure(())),
        ..
    }
}

fn main() {
    get::<u8>().handle(read_only()).run(); //~ the effect `State<u8>` has no handler
}
