use hop::prelude::*;
use ui_tests::*;

handler! {
    fn late() handles Twice: u32 -> u32 {
        twice(body), k => {
            let answer = k.resume(pure(0)).await;
            drop(body); //~ `body` belongs to the call site
            pure(answer)
        }
    }
}

fn main() {}
