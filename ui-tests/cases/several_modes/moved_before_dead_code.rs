use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(name: String, stop: fn() -> !) {
    drop(name);
    if ask().await > 0 {
        stop();
        #[allow(unreachable_code)]
        drop(name); //~ use of moved value
    }
}

fn main() {}
