use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work() -> u32 {
    for _ in 0..3 { //~ mismatched types
        ask().await;
    }
}

fn main() {}
