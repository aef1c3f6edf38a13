use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask, Async)]
async fn work() {
    type Ask = Log;
    hop::future! { log("").await }.await //~ mismatched types
}

fn main() {}
