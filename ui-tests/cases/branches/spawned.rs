use hop::prelude::*;
use ui_tests::*;

/// As `tokio::spawn`.
fn spawn(_: impl Future + Send + 'static) {}

#[effectful(Log; sendable)]
async fn work() {
    spawn(hop::future! { log("").await }); //~ handle_a_susp_and_spawn
}

fn main() {}
