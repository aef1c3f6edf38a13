use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work<T>(value: T) -> String {
    ask().await;
    value.to_string() //~ no method named `to_string`
}

fn main() {}
