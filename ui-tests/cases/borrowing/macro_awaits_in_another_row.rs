use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    macro_rules! greet {
        () => { log("").await };
    }

    let _ = susp!(in Ask => greet!()); //~ the effect `Log` is not declared here
}

fn main() {}
