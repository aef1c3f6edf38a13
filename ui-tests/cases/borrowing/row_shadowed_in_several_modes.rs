use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable)]
async fn work() { //~2 mismatched types
    type Ask = Log;
    log("").await
}

fn main() {}
