use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, Async; multi)]
async fn work() {
    hop::concurrent::join(log("a"), log("b")).await; //~ this cannot run in the mode `Multi`
}

fn main() {}
