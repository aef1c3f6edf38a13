use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work<T>(value: T) -> T {
    let flag: bool = ask().await; //~ mismatched types
    value
}

fn main() {}
