use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    hop::future! { log("").await }.await; //~ needs the effect `Async`
}

fn main() {}
