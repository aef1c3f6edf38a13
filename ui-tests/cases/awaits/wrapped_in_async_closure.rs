use hop::prelude::*;
use ui_tests::*;

macro_rules! later {
    ($work:expr) => { async || $work };
}

#[effectful(Ask)]
async fn work() {
    let _ = later!(ask().await); //~2 await_only_outside_closures_and_async_blocks
}

fn main() {}
