use hop::prelude::*;
use ui_tests::*;

handler! {
    fn late<T>() handles Pick: T -> T {
        either(left, right), k => {
            let answer = k.resume(pure(left)).await;
            drop(right); //~ `right` belongs to the call site
            pure(answer)
        }
    }
}

fn main() {}
