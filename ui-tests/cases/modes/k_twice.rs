use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable)]
    fn both() handles Ask: u32 -> u32 {
        ask(), k => susp! {
            let first = k.resume(pure(1)).await;
            first + k.resume(pure(2)).await //~ `k` is resumed a second time
        },
    }
}

fn main() {}
