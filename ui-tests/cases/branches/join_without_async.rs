use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    hop::concurrent::join(log("a"), log("b")).await; //~ `Async`
}

fn main() {}
