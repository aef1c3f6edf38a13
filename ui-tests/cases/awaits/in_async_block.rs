use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask, Async)]
async fn work() -> u32 {
    async { ask().await }.await //~ the effect `Ask` has no handler
}

fn main() {}
