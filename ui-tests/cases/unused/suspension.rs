#![deny(unused_must_use)]

use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {}

fn main() {
    work().handle(quiet()); //~ must be used
}
