use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Ask: u32 -> u32 {
        ask(), _ => escape(pure(0)).await, //~ `escape` is used outside a resumption
    }
}

fn main() {}
