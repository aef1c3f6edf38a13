use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work(name: String) -> u32 {
    u32::max(name, ask().await) //~ mismatched types
}

fn main() {}
