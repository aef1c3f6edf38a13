use hop::prelude::*;
use ui_tests::*;

handler! {
    fn noisy<A>() handles Ask: A -> A {
        ask(), k => k.resume(susp! {
            log("asked").await; //~ the effect `Log` may have no handler at the call site
            1
        }),
    }
}

fn main() {}
