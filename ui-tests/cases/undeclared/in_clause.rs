use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn noisy<A>() handles Ask: A -> A {
        ask(), k => {
            log("asked").await; //~ this clause performs the effect `Log`
            k.resume(pure(1))
        }
    }
}

fn main() {}
