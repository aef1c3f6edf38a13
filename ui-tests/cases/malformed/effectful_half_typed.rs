use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() -> usize {
    log("").await;
    let n = ; //~ expected expression
    n
}

fn main() {
    let _: usize = work().handle(quiet()).run();
}
