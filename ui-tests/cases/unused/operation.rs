#![deny(unused_must_use)]

use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    log("lost"); //~ must be used
}

fn main() {}
