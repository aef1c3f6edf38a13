//! A future gets the executor's own waker, and a task is polled only when that has been woken.

use crate::common::*;
use futures::FutureExt;
use futures::channel::oneshot;
use futures::executor::{LocalPool, block_on};
use futures::task::LocalSpawnExt;
use hop::prelude::*;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;
use tokio::time::{Instant, sleep};

async fn assert_the_waker_is_the_executors() {
    let address = || poll_fn(|cx| Poll::Ready(cx.waker().data().addr()));
    let own = address().await;
    let jobs = in_each_place(|| address().map(move |given| (given == own).into()).boxed());
    assert_eq!(program(Drops::default(), 3, jobs).await, 5);
}

#[test]
fn each_place_gets_the_waker_of_the_executor_of_futures() {
    block_on(assert_the_waker_is_the_executors());
}

#[tokio::test]
async fn each_place_gets_the_waker_of_tokio() {
    tokio::spawn(assert_the_waker_is_the_executors()).await.unwrap();
}

#[test]
fn the_executor_of_futures_polls_once_for_each_wake() {
    let mut senders = Vec::new();
    let jobs = in_each_place(|| {
        let (sender, receiver) = oneshot::channel();
        senders.push(sender);
        receiver.map(Result::unwrap).boxed()
    });
    let mut pool = LocalPool::new();
    let task = counting_polls(program(Drops::default(), 1000, jobs));
    let task = pool.spawner().spawn_local_with_handle(task).unwrap();
    for sender in senders {
        // A task that woke itself would keep this from returning.
        pool.run_until_stalled();
        sender.send(10).unwrap();
    }
    assert_eq!(pool.run_until(task), (50, 6));
}

#[tokio::test(start_paused = true)]
async fn tokio_polls_the_task_and_its_future_once_for_each_wake() {
    let start = Instant::now();
    let polls_of_a_sleep = || async { counting_polls(sleep(Duration::from_secs(60))).await.1 };
    let jobs = in_each_place(|| polls_of_a_sleep().boxed());
    let task = tokio::spawn(counting_polls(program(Drops::default(), 1000, jobs)));
    assert_eq!(task.await.unwrap(), (5 * 2, 6));
    assert_eq!(start.elapsed().as_secs(), 5 * 60);
}

#[test]
fn a_task_whose_futures_are_ready_is_polled_once() {
    let jobs = in_each_place(|| async { 1 }.boxed());
    assert_eq!(block_on(counting_polls(program(Drops::default(), 1000, jobs))), (5, 1));
}

#[tokio::test(start_paused = true)]
async fn a_once_body_holds_what_cannot_be_sent() {
    let body = susp!(in Wait, Async => {
        let local = Rc::new(20);
        sleep(Duration::from_secs(1)).await;
        in_place(sleep(Duration::from_secs(1)).map(|()| 1).boxed()).await + *local
    });
    assert_eq!(counting_polls(body.handle(waiter(Drops::default().guard(0)))).await, (21, 3));
}

#[tokio::test(start_paused = true)]
async fn a_multi_body_waits_through_a_handler_and_is_resumed_twice() {
    effect! {
        Flip { fn flip() -> bool; }
        Nap { fn nap(seconds: u64); }
    }
    handler! {
        #[modes(multi)]
        fn both() handles Flip: u64 -> u64 {
            flip(), k => pure(k.clone().resume(pure(true)).await + k.resume(pure(false)).await),
        }

        fn napping<A>() handles Nap: A -> A uses Async {
            nap(seconds), k => {
                sleep(Duration::from_secs(seconds)).await;
                k.resume(pure(()))
            }
        }
    }

    let start = Instant::now();
    let body = susp!(in Flip, Nap; multi => {
        let seconds = if flip().await { 1 } else { 10 };
        nap(seconds).await;
        seconds
    });
    let task = body.handle(both()).into_once().allow::<Async>().handle(napping());
    assert_eq!(counting_polls(task).await, (11, 3));
    assert_eq!(start.elapsed().as_secs(), 11);
}
