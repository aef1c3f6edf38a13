use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, sendable)] //~ `; sendable`
async fn work() {
    log("").await;
}

fn main() {}
