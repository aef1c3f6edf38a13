use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work() -> String {
    ask().await //~ mismatched types
}

fn main() {}
