use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn zero<T>() handles Pick: T -> T {
        either(_, _), k => k.resume(pure(0_u32)), //~ type parameter
    }
}

fn main() {}
