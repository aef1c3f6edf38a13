use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip)]
async fn helper() {}

#[effectful(Flip; multi)]
async fn work() {
    helper().await; //~ cannot run inside
}

fn main() {}
