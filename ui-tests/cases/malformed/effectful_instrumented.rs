use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
#[tracing::instrument] //~ `#[instrument]` would cover only
async fn work() {
    log("").await;
}

fn main() {}
