use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() -> u32 {
    hop::finally(ask(), log("")).await //~ the effect `Log` is not declared here
}

fn main() {}
