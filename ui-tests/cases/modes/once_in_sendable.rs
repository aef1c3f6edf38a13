use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn helper() {}

#[effectful(Log; sendable)]
async fn work() {
    helper().await; //~ a `Once` suspension cannot run inside a `Sendable` one
}

fn main() {}
