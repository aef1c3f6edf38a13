use hop::prelude::*;
use ui_tests::*;

#[effectful(Log + Ask)] //~ expected `,`
async fn work() {
    log("").await;
}

fn main() {
    work().handle(quiet()).run();
}
