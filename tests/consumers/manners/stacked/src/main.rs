//! `.await` inside `select!` and `join!`, and under an attribute that rewrites it.

mod watched;

use hop::prelude::*;
use std::future::{pending, ready};

effect! { Ask { fn ask() -> u32; } }

handler! {
    #[modes(once, sendable)]
    fn seven<A>() handles Ask: A -> A uses Async {
        ask(), k => {
            tokio::task::yield_now().await;
            k.resume(pure(7))
        }
    }
}

#[effectful(Ask, Async; sendable)]
async fn selecting() -> u32 {
    let (left, right) = tokio::join!(ready(1), ready(ask().await));
    tokio::select! {
        () = pending() => 0,
        n = ready(ask().await) => left + right + n + ask().await,
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    assert_eq!(selecting().handle(seven()).await, 22);
    assert_eq!(watched::sum((1, 2)).handle(seven()).await, 10);
    assert_eq!(watched::POLLS.get(), 1);
}
