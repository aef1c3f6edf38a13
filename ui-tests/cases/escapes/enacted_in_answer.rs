use hop::prelude::*;
use ui_tests::*;

handler! {
    fn replace() handles Twice: u32 -> u32 {
        twice(body), _ => susp! { body.await + 1 }, //~ `body`
    }
}

fn main() {}
