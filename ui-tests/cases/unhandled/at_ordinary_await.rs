use hop::prelude::*;
use ui_tests::*;

async fn serve() {
    susp!(in Async, Log => log("hello").await).await; //~ is not a future
}

fn main() {}
