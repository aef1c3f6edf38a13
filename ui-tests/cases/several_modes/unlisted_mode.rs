use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; once, sendable)]
async fn greet() {
    log("hello").await;
}

#[effectful(Log; multi)]
async fn search() {
    greet().await; //~ cannot take the mode `Multi`
}

fn main() {}
