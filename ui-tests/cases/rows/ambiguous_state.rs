use hop::prelude::*;
use ui_tests::*;

#[effectful(State<i32>, State<bool>)]
async fn work() {
    get().await; //~2 type annotations needed
}

fn main() {}
