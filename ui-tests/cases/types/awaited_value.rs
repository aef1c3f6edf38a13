use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() -> u32 {
    ask().await.await //~2 `u32`
}

fn main() {}
