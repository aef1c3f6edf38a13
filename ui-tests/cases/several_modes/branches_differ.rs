use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(asks: bool) {
    let _value = if asks { ask().await } else { "none" }; //~ `if` and `else` have incompatible types
}

fn main() {}
