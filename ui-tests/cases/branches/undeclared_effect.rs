use hop::prelude::*;
use ui_tests::*;

#[effectful(Async)]
async fn work() {
    hop::future! { log("").await }.await; //~ the effect `Log` is not declared here
}

fn main() {}
