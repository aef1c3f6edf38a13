use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() -> u32 {
    std::future::ready(1).await //~ needs the effect `Async`
}

fn main() {}
