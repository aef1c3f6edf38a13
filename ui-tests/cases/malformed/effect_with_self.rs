use hop::prelude::*;

effect! {
    Clock { fn now(&self) -> u64; } //~ an operation has no `self`
}

#[effectful(Clock)]
async fn work() -> u64 {
    now().await
}

fn main() {}
