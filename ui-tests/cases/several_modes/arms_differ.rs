use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(asks: bool) {
    let _value = match asks {
        true => ask().await,
        false => "none", //~ `match` arms have incompatible types
    };
}

fn main() {}
