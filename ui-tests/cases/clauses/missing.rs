use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn constant<A>() handles State<u32>: A -> A { //~ no clause for `put`
        get(), k => k.resume(pure(1)),
    }
}

fn main() {
    get().handle(constant()).run();
}
