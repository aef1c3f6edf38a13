use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; once, sendable, multi)]
async fn greet() {
    log("hello").await;
}

#[effectful(Ask; once, sendable, multi)]
async fn work<T>(value: T) -> T {
    greet().await; //~ the effect `Log` is not declared here
    value
}

fn main() {}
