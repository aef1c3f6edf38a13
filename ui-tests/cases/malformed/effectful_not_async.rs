use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
fn work() -> u32 { //~ is written `async fn`
    ask().await
}

fn main() {}
