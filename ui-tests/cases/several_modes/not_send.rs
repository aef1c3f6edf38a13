use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask; once, sendable, multi)]
async fn work() -> u32 { //~ future cannot be sent
    let shared = std::rc::Rc::new(1);
    ask().await + *shared
}

fn main() {}
