use hop::prelude::*;
use ui_tests::*;

handler! {
    fn larger<T>() handles Pick: T -> T {
        either(left, right), k => k.resume(pure(if left > right { left } else { right })), //~ `>`
    }
}

fn main() {}
