use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; multi)]
async fn work() {
    let _ = hop::future! { log("").await }; //~ a `multi` body cannot make a future
}

fn main() {}
