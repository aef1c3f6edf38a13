use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work() -> usize {
    let text = String::from("local"); //~2 `text`
    let borrowed = &text;
    if flip().await { borrowed.len() } else { 0 }
}

fn main() {}
