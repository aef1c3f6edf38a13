//! Combinators that stop polling a branch while it has a handler's parameters, or is first in line for them.

use crate::common::{Net, SECOND, fetch, in_turn, panic_of, timed, wait};
use futures::stream::{self, FuturesUnordered};
use futures::{FutureExt, StreamExt};
use hop::future;
use hop::prelude::*;
use std::future::poll_fn;
use std::task::Poll;
use tokio::time::{sleep, timeout};

effect! { Web { fn get(url: &str); } }

handler! {
    fn one_by_one<A>(log: String) handles Web: A -> (A, String) uses Async {
        get(url), k => {
            wait(1).await;
            k.resume(log + url, pure(()))
        }
        return value => pure((value, log)),
    }
}

#[effectful(Net, Async; once, sendable)]
async fn fetch_twice(count: u64, in_branch: bool) {
    let mut pages = stream::iter(1..=count).map(|id| future!(move => fetch(id).await)).buffered(3);
    if in_branch {
        return pages.for_each(|page| future!(move => { fetch(page * 50).await; })).await;
    }
    while let Some(page) = pages.next().await {
        fetch(page * 50).await;
    }
}

#[tokio::test(start_paused = true)]
async fn buffered_with_an_operation_for_each_value_wastes_no_time() {
    for in_branch in [false, true] {
        let (((), mut served), seconds) =
            timed(fetch_twice(4, in_branch).handle(in_turn(Vec::new()))).await;
        served.sort_unstable();
        assert_eq!((served, seconds), (vec![1, 2, 3, 4, 100, 200, 300, 400], 8));
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn the_same_on_several_threads() {
    handler! {
        #[modes(sendable)]
        fn spawning<A>(mut served: Vec<u64>) handles Net: A -> usize uses Async {
            fetch(id), k => {
                served.push(tokio::spawn(async move { id }).await.unwrap());
                k.resume(served, pure(id))
            }
            return _ => pure(served.len()),
        }
    }

    for in_branch in [false, true] {
        let task = fetch_twice(500, in_branch).in_mode::<Sendable>().handle(spawning(Vec::new()));
        assert_eq!(
            timeout(SECOND * 60, tokio::spawn(task.into_future())).await.unwrap().unwrap(),
            1000
        );
    }
}

#[tokio::test(start_paused = true)]
async fn select_on_a_reference_and_then_an_operation() {
    let body = susp!(in Net, Async => {
        let mut slow = future! { fetch(1).await };
        tokio::select! {
            _ = &mut slow => unreachable!("it takes a second"),
            () = sleep(SECOND / 2) => {}
        }
        (fetch(2).await, slow.await)
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await, (((4, 2), vec![1, 2]), 2));
}

#[tokio::test(start_paused = true)]
async fn a_helper_that_gives_up_leaves_the_clause_to_its_branch() {
    let body = susp!(in Net, Async => {
        let mut slow = future! { fetch(1).await };
        assert!(timeout(SECOND / 4, &mut slow).await.is_err());
        assert!(timeout(SECOND / 4, future! { fetch(2).await }).await.is_err());
        slow.await
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await, ((2, vec![1]), 1));
}

#[test]
fn a_clause_with_a_borrowed_argument_is_reported() {
    let body = susp!(in Web, Async => {
        let mut slow = future! { get("a").await };
        assert!(timeout(SECOND / 2, &mut slow).await.is_err());
        future! { get("b").await }.await;
    });
    let message = panic_of(body.handle(one_by_one(String::new())));
    assert!(message.contains("Web`") && message.contains("no longer polled"), "{message}");
}

#[tokio::test(start_paused = true)]
async fn such_a_clause_may_be_put_aside_with_all_who_wait_for_it() {
    let body = susp!(in Web, Async => {
        let (mut first, mut second) = (future! { get("a").await }, future! { get("b").await });
        assert!(timeout(SECOND / 2, futures::future::join(&mut first, &mut second)).await.is_err());
        wait(5).await;
        tokio::join!(second, first);
    });
    assert_eq!(timed(body.handle(one_by_one(String::new()))).await, (((), "ab".to_owned()), 6));
}

/// `FuturesUnordered` then needs hundreds of polls to come round to the one that has the parameters.
#[tokio::test(start_paused = true)]
async fn a_branch_among_many_busy_ones_is_not_taken_to_be_put_aside() {
    let job = |index| {
        susp!(move in Web, Async => {
            if index < 2 {
                return get("x").await;
            }
            for _ in 0..3 {
                tokio::task::yield_now().await;
                let mut has_yielded = false;
                poll_fn(|cx| {
                    cx.waker().wake_by_ref();
                    if std::mem::replace(&mut has_yielded, true) { Poll::Ready(()) } else { Poll::Pending }
                }).await;
            }
        })
    };
    let body = susp!(in Web, Async => {
        let running: FuturesUnordered<_> = (0..1000).map(|index| future!(move => job(index).await)).collect();
        running.count().await;
    });
    assert_eq!(timed(body.handle(one_by_one(String::new()))).await, (((), "xx".to_owned()), 2));
}

/// The first part uses up tokio's budget in each poll, and `select!` then polls no arm.
#[tokio::test]
async fn a_holder_that_only_waits_for_the_tasks_budget_has_not_been_put_aside() {
    effect! { Sql { fn execute(sql: &str); } }

    handler! {
        #[modes(sendable)]
        fn measuring(bytes: usize) handles Sql: () -> usize uses Async {
            execute(sql), k => {
                tokio::task::yield_now().await;
                k.resume(bytes + sql.len(), pure(()))
            }
            return () => pure(bytes),
        }
    }

    let body = susp!(in Sql, Async; sendable => {
        let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
        let busy = async { while receiver.recv().await.is_some() {} };
        let mut holder = future! { execute("a").await };
        let selecting = async {
            tokio::select! {
                () = &mut holder => {}
                () = std::future::pending() => {}
            }
        };
        let waiter = future!(move => {
            (0..10_000).for_each(|n| sender.send(n).unwrap());
            execute("bc").await
        });
        futures::join!(busy, selecting, waiter);
    });
    assert_eq!(tokio::spawn(body.handle(measuring(0)).into_future()).await.unwrap(), 3);
}

#[tokio::test(start_paused = true)]
async fn an_operation_that_is_only_polled_now_and_then_is_served() {
    let body = susp!(in Net, Async => {
        let (mut aside, mut waiter) = (future! { fetch(1).await }, future! { fetch(2).await });
        assert_eq!((&mut aside).now_or_never(), None);
        while (&mut waiter).now_or_never().is_none() {
            wait(1).await;
        }
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await.0, ((), vec![1, 2]));
}

#[test]
fn or_is_told_that_it_cannot_be() {
    let body = susp!(in Web, Async => {
        let (mut aside, mut waiter) = (future! { get("a").await }, future! { get("b").await });
        assert_eq!((&mut aside).now_or_never(), None);
        while (&mut waiter).now_or_never().is_none() {
            wait(1).await;
        }
    });
    assert!(panic_of(body.handle(one_by_one(String::new()))).contains("no longer polled"));
}
