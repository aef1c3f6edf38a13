use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, Ask)]
async fn helper() {}

#[effectful(Log)]
async fn work() {
    helper().await; //~ the effect `Ask` is not declared
}

fn main() {}
