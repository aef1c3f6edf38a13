use hop::prelude::*;
use ui_tests::*;

handler! {
    fn both() handles Ask: u32 -> u32 {
        ask(), k => susp! {
            let first = k.clone().resume(pure(1)).await; //~ `k`
            first + k.resume(pure(2)).await
        },
    }
}

fn main() {}
