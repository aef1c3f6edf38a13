use hop::prelude::*;
use ui_tests::*;

#[effectful(State<i32>)]
async fn work() {
    put("one").await; //~ the effect `State<&str>` is not declared
}

fn main() {}
