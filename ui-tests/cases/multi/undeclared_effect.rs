use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work() -> u32 {
    ask().await //~ the effect `Ask` is not declared
}

fn main() {}
