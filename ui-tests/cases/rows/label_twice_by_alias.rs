use hop::prelude::*;
use ui_tests::*;

type Counter = State<i32>;

#[effectful(State<i32>, Counter)]
async fn work() {
    put(1_i32).await; //~ type annotations needed
}

fn main() {}
