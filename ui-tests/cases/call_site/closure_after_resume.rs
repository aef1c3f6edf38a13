use hop::prelude::*;
use ui_tests::*;

handler! {
    fn late() handles Apply: u32 -> u32 {
        apply(change), k => {
            let rest = k.resume(pure(0)).await;
            pure(change(rest)) //~ `change` belongs to the call site
        }
    }
}

fn main() {}
