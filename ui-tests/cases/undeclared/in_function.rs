use hop::prelude::*;
use ui_tests::*;

#[effectful(State<i32>)]
async fn work() {
    put(1).await;
    log("done").await; //~ the effect `Log` is not declared
}

fn main() {}
