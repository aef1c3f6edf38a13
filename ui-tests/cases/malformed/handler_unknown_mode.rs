use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, twice)] //~ expected a mode
    fn constant<A>() handles Ask: A -> A {
        ask(), k => k.resume(pure(1)),
    }
}

fn main() {}
