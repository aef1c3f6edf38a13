//! 100,000 waiting branches: what they take, and which of them a wake-up polls.

#[allow(dead_code)]
#[path = "../../resources/meter.rs"]
mod meter;

use futures::channel::oneshot;
use futures::{FutureExt, StreamExt};
use hop::concurrent::all;
use hop::effects::generator::{self, Yield, emit};
use hop::effects::{Abort, State, abort, state};
use hop::finally;
use hop::prelude::*;
use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

/// Polls until no branch is polled any more, as a combinator may yield before that.
fn settle<F: Future + Unpin>(task: &mut F, polls: &Cell<usize>) -> Poll<F::Output> {
    loop {
        let before = polls.get();
        let poll = task.poll_unpin(&mut Context::from_waker(Waker::noop()));
        if poll.is_ready() || polls.get() == before {
            return poll;
        }
    }
}

/// Waits for word of whether to abort, and counts its polls and its clean-up.
#[effectful(State<usize>, Abort, Async)]
async fn waiter(mut aborts: oneshot::Receiver<bool>, polls: &Cell<usize>) {
    let body = susp! {
        let counted = poll_fn(|cx| {
            polls.set(polls.get() + 1);
            aborts.poll_unpin(cx)
        });
        if counted.await.unwrap() {
            abort::abort().await;
        }
    };
    finally(body, state::modify(|cleaned: &mut usize| *cleaned += 1)).await;
}

/// Starts `count` branches, wakes half of them one by one, and has the next one abort.
fn start_wake_and_abort(count: usize) {
    let (mut senders, receivers): (Vec<_>, Vec<_>) = (0..count).map(|_| oneshot::channel()).unzip();
    let polls = Cell::new(0);
    let jobs = receivers.into_iter().map(|aborts| waiter(aborts, &polls));
    let mut task =
        all(jobs, usize::MAX).handle(abort::to_option()).handle(state::with(0)).into_future();
    assert!(settle(&mut task, &polls).is_pending());
    assert_eq!(polls.get(), count);

    for woken in 1..=count / 2 {
        senders.pop().unwrap().send(false).unwrap();
        assert!(settle(&mut task, &polls).is_pending());
        assert_eq!(polls.get(), count + woken);
    }

    senders.pop().unwrap().send(true).unwrap();
    assert_eq!(futures::executor::block_on(task), (None, count));
    assert_eq!(polls.get(), count + count / 2 + 1);
}

#[test]
fn they_take_linear_memory_and_waking_one_polls_only_that_one() {
    let [small, large] =
        [10_000, 100_000].map(|count| meter::measure(|| start_wake_and_abort(count)));
    assert!(large.peak <= small.peak * 11, "{small:?} {large:?}");
    assert!(large.allocations <= small.allocations * 11, "{small:?} {large:?}");
    assert!(large.peak <= 100_000 * 2048, "{large:?}");
}

/// If a request polled the other branches, this would not end in hours.
#[test]
fn each_is_captured_in_turn() {
    let jobs = (0..100_000).map(|item| susp!(move in Yield<u32>, Async => emit(item).await));
    let body = susp!(in Yield<u32>, Async => { all(jobs, usize::MAX).await; });
    let items = generator::stream(body);
    assert!(futures::executor::block_on(items.collect::<Vec<_>>()).into_iter().eq(0..100_000));
}

#[tokio::test]
async fn an_executor_that_rations_work_has_each_polled_only_a_few_times() {
    let polls = &Cell::new(0);
    let job = |_| {
        susp!(in Async => {
            let mut work = pin!(tokio::task::consume_budget());
            poll_fn(|cx| {
                polls.set(polls.get() + 1);
                work.as_mut().poll(cx)
            }).await
        })
    };
    susp!(in Async => all((0..100_000).map(job), usize::MAX).await).await;
    assert!(polls.get() < 300_000, "{}", polls.get());
}
