use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; multi)]
#[tracing::instrument] //~ `#[instrument]` wraps a future
async fn work() {
    log("").await;
}

fn main() {}
