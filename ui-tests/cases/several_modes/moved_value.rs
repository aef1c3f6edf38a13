use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(name: String) -> usize {
    drop(name);
    name.len() + ask().await as usize //~ borrow of moved value
}

fn main() {}
