use hop::prelude::*;
use ui_tests::*;

macro_rules! println {
    ($($ignored:tt)*) => {};
}

#[effectful(Flip; multi)]
async fn work() {
    println!("{}", flip().await); //~ `println` is ambiguous
}

fn main() {}
