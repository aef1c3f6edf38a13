#![deny(unused_must_use)]

use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    susp! { log("lost").await }; //~ must be used
}

fn main() {}
