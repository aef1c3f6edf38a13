use hop::prelude::*;
use ui_tests::*;

handler! {
    fn each() handles Ask: u32 -> u32 {
        ask(), k => susp! {
            let mut sum = 0;
            for n in 0..3 {
                sum += k.resume(pure(n)).await; //~ use of moved value: `k`
            }
            sum
        },
    }
}

fn main() {}
