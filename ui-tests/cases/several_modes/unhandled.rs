use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; once, multi)]
async fn greet() {
    log("hello").await;
}

fn main() {
    greet().run(); //~ the effect `Log` has no handler
}
