use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; multi)]
async fn work(name: String) {
    for _ in name { //~ is not an iterator
        ask().await;
    }
}

fn main() {}
