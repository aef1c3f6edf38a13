use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; multi)]
async fn work() {
    hop::bracket(1, |_| susp! {}, |_| log("")).await; //~ `bracket` cannot lend its resource
}

fn main() {}
