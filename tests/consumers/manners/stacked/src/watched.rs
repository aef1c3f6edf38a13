//! The attribute wraps each future in one that polls it with a `Context` of its own. That must reach
//! only what the author awaited, and never a future of hop's.

use crate::{Ask, ask};
use hop::prelude::*;
use std::cell::Cell;
use std::future::{poll_fn, ready};
use std::pin::pin;
use std::task::Context;

thread_local!(pub(crate) static POLLS: Cell<u32> = const { Cell::new(0) });

trait WatchFuture: Future + Sized {
    async fn watched(self) -> Self::Output {
        let mut future = pin!(self);
        poll_fn(|cx| {
            POLLS.set(POLLS.get() + 1);
            future.as_mut().poll(&mut Context::from_waker(cx.waker()))
        })
        .await
    }
}

impl<F: Future> WatchFuture for F {}

trait PassOperation: Sized {
    fn watched(self) -> Self {
        self
    }
}

impl<E, T, Arguments> PassOperation for hop::Op<E, T, Arguments> {}

#[effectful(Ask, Async)]
#[rewriting::watch_awaits]
pub(crate) async fn sum((left, right): (u32, u32)) -> u32 {
    ready(left + right).await + ask().await
}
