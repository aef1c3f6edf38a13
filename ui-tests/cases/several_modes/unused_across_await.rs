use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; once, multi)]
#[deny(unused_variables)]
async fn work() {
    let count = 1; //~ unused variable
    while flip().await {}
}

fn main() {}
