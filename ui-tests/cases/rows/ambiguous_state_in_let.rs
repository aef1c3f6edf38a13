use hop::prelude::*;
use ui_tests::*;

#[effectful(State<i32>, State<bool>, Log)]
async fn work() {
    let n = get().await; //~2 type annotations needed
    log(&format!("{n}")).await;
}

fn main() {}
