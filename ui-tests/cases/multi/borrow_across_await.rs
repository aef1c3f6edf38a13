use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work() -> usize {
    let text = String::from("local");
    let borrowed = &text; //~ borrows the local `text` across an `.await`
    if flip().await { borrowed.len() } else { 0 }
}

fn main() {}
