use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; multi)]
async fn work() {
    let text = String::from("local"); //~2 `text`
    log(&text).await;
}

fn main() {}
