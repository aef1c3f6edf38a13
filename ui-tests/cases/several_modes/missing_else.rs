use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(asks: bool) -> u32 {
    if asks { //~ may be missing an `else`
        ask().await
    }
}

fn main() {}
