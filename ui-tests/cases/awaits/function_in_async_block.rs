use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn helper() {}

#[effectful(Ask, Async)]
async fn work() {
    async { helper().await }.await; //~ the effect `Ask` has no handler
}

fn main() {}
