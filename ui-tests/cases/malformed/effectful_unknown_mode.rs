use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; send)] //~ expected a mode
async fn work() {
    log("").await;
}

fn main() {
    work().handle(quiet()).run();
}
