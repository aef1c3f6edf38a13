use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, State<i32>, Log)] //~ `Log` stands twice
async fn work() {
    log("once").await;
}

fn main() {}
