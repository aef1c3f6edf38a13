use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch)]
async fn helper() {}

#[effectful(Catch; sendable)]
async fn work() {
    catch(helper(), pure(())).await; //~2 cannot run inside
}

fn main() {}
