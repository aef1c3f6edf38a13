use hop::prelude::*;

#[effectful(Async; multi)]
async fn work() -> u32 {
    std::future::ready(1).await //~ cannot await an ordinary future
}

fn main() {}
