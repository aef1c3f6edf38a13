use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; once, multi)]
async fn work(mut name: String) -> usize {
    name.push('!');
    if flip().await {
        drop(name);
    }
    flip().await;
    name.len() //~ borrow of moved value
}

fn main() {}
