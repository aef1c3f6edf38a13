use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask)]
async fn work() {
    fn nested() -> u32 {
        ask().await //~ `await` is only allowed inside `async`
    }
}

fn main() {}
