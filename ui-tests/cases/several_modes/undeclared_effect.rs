use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work() {
    log("hello").await; //~ the effect `Log` is not declared here
}

fn main() {}
