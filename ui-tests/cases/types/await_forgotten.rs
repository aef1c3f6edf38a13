use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() -> u32 {
    ask() //~ mismatched types
}

fn main() {}
