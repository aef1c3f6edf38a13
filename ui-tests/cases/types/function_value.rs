use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() -> String {
    ask().await //~ mismatched types
}

fn main() {}
