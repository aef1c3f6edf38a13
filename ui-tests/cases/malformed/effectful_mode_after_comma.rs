use hop::prelude::*;
#[allow(unused_imports)]
use ui_tests::*;

#[effectful(Log, sendable)] //~ `; sendable`
async fn work() {
    log("").await;
}

fn main() {}
