use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; once, multi)]
async fn work(name: String) {
    while flip().await {
        drop(name); //~ use of moved value
    }
}

fn main() {}
