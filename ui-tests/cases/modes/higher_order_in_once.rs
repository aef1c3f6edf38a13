use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch; sendable)]
async fn helper() {}

#[effectful(Catch)]
async fn work() {
    helper().await; //~ still has the effect `Catch`
}

fn main() {}
