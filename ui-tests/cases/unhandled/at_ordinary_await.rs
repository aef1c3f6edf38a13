use hop::prelude::*;
use ui_tests::*;

async fn serve() {
    susp!(in Async, Log => log("hello").await).await; //~ the effect `Log` has no handler
}

fn main() {}
