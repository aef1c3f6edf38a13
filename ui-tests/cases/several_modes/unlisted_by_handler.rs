use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch; once, sendable)]
async fn give_up() -> u32 {
    throw().await
}

#[effectful(; sendable)]
async fn work() -> Option<u32> {
    give_up().handle(attempt()).await //~ cannot take the mode `Sendable`
}

fn main() {}
