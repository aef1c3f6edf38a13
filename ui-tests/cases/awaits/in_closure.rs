use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() -> Vec<u32> {
    (0..3).map(|n| n + ask().await).collect() //~ a closure cannot `.await`
}

fn main() {}
