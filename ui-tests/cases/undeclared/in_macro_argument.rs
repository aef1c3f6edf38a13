use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    println!("{}", ask().await); //~ the effect `Ask` is not declared
}

fn main() {}
