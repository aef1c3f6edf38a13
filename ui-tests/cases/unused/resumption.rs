#![deny(unused_must_use)]

use hop::prelude::*;
use ui_tests::*;

handler! {
    fn forgetful() handles Ask: u32 -> u32 {
        ask(), k => {
            k.resume(pure(1)); //~ must be used
            pure(0)
        }
    }
}

fn main() {}
