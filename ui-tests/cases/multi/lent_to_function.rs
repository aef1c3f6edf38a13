use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn measure(text: &str) -> usize {
    if flip().await { text.len() } else { 0 }
}

#[effectful(Flip; multi)]
async fn work() -> usize {
    let text = String::from("local");
    measure(text.trim()).await //~ `text`
}

fn main() {}
