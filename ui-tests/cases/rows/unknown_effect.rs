use hop::prelude::*;
use ui_tests::*;

#[effectful(Logg)] //~ `Logg`
async fn work() {
    log("").await;
}

fn main() {}
