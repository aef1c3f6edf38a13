use hop::prelude::*;
use ui_tests::*;

handler! {
    fn slow<A>() handles Ask: A -> A {
        ask(), k => {
            let n = std::future::ready(1).await; //~ needs the effect `Async`
            k.resume(pure(n))
        }
    }
}

fn main() {}
