use hop::prelude::*;
use ui_tests::*;
use std::rc::Rc;

#[effectful(Ask; sendable)]
async fn work() -> u32 { //~ cannot be sent between threads
    let shared = Rc::new(1);
    ask().await + *shared
}

fn main() {}
