use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() handles State<u32>: A -> A {
        get(), k => k.resume(pure(1)),
        putt(_), k => k.resume(pure(())), //~ has no operation `putt`
    }
}

fn main() {}
