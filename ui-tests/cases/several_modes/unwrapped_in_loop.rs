use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(name: Option<String>) {
    for _ in 0..3 {
        drop(name.unwrap()); //~ use of moved value
        ask().await;
    }
}

fn main() {}
