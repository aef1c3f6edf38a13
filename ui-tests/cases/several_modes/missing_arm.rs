use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work() -> u32 {
    match ask().await { //~ non-exhaustive patterns
        0 => ask().await,
    }
}

fn main() {}
