use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; multi)]
async fn work() {
    let text = String::from("local");
    log(&text).await; //~ cannot borrow its local `String` across an `.await`
}

fn main() {}
