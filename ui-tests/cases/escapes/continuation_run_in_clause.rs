use hop::prelude::*;
use ui_tests::*;

handler! {
    fn nested() handles Ask: u32 -> u32 {
        ask(), k => pure(k.resume(pure(1)).run()), //~ a continuation can run only
    }
}

fn main() {}
