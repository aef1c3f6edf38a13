use hop::prelude::*;
use ui_tests::*;

handler! {
    fn replace() handles Twice: u32 -> u32 {
        twice(body), _ => body, //~ sub-computation
    }
}

fn main() {}
