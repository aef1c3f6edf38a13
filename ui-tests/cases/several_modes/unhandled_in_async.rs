use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; once, multi)]
async fn greet() {
    log("hello").await;
}

async fn serve() {
    greet().await; //~ the effect `Log` has no handler
}

fn main() {}
