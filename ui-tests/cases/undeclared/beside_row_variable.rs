use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask, ..R)]
async fn work<R>(body: Susp<'_, (), R>) {
    log("before").await; //~ the effect `Log`
    body.await;
}

fn main() {}
