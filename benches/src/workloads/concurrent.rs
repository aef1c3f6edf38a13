//! Branches, beside the same work on plain futures.

use super::first_order::{Counter, count, counter};
use futures::executor::block_on;
use futures::stream::{FuturesUnordered, StreamExt};
use hop::concurrent::all;
use hop::future;
use hop::prelude::*;
use std::future::poll_fn;
use std::task::Poll;

/// The loop of [`operation`](super::first_order::operation), with its handler outside the branch.
pub fn operation_in_branch(rounds: i64) -> i64 {
    let body = susp!(in Counter, Async => future! { count(rounds).await }.await);
    block_on(body.handle(counter(0)).into_future())
}

/// Waits once, behind all the other jobs, and gives 1.
fn job() -> impl Future<Output = i64> {
    let mut has_waited = false;
    poll_fn(move |cx| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(1);
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
}

/// All the jobs wait at the same time.
pub fn waiting_branches(jobs: i64) -> i64 {
    let body = all((0..jobs).map(|_| susp!(in Async => job().await)), usize::MAX);
    block_on(body.into_future()).into_iter().sum()
}

/// As [`waiting_branches`], but the values come in any order.
pub fn waiting_futures(jobs: i64) -> i64 {
    let running: FuturesUnordered<_> = (0..jobs).map(|_| job()).collect();
    block_on(running.collect::<Vec<_>>()).into_iter().sum()
}
