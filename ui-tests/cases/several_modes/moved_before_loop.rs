use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; once, multi)]
async fn work(name: String) -> usize {
    drop(name);
    let mut length = name.len(); //~ borrow of moved value
    while flip().await {
        length += 1;
    }
    length
}

fn main() {}
