use hop::prelude::*;
use ui_tests::*;

macro_rules! later {
    ($work:expr) => { || $work };
}

#[effectful(Ask)]
async fn work() {
    let _ = later!(ask().await); //~3 await_only_outside_closures_and_async_blocks
}

fn main() {}
