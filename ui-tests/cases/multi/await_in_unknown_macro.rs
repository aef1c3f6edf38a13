use hop::prelude::*;
use ui_tests::*;

macro_rules! twice {
    ($step:expr) => { ($step, $step) };
}

#[effectful(Flip; multi)]
async fn work() -> (bool, bool) {
    twice!(flip().await) //~ cannot tell when this `.await` would run
}

fn main() {}
