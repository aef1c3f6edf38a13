//! `select!` and `join!` inside a body. They hide an `.await` of their own from hop's macros.

use crate::common::*;
use futures::FutureExt;
use hop::prelude::*;
use std::future::pending;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// Gives `seconds` when they have passed.
fn after(seconds: u32) -> Job {
    async move {
        sleep(Duration::from_secs(seconds.into())).await;
        seconds
    }
    .boxed()
}

/// Gives the body's value, the seconds that it took and the number of polls.
async fn timed<A: Send>(body: Susp<'_, A, Row![Wait, Async], Row![], Sendable>) -> (A, u64, u32) {
    let start = Instant::now();
    let (value, polls) = counting_polls(body.handle(waiter(Drops::default().guard(0)))).await;
    (value, start.elapsed().as_secs(), polls)
}

#[tokio::test(start_paused = true)]
async fn the_branches_of_the_select_of_tokio_perform_effects() {
    let drops = Drops::default();
    let loser = program(drops.clone(), 2, vec![(Place::CapturingClause, after(9))]);
    let body = susp!(in Wait, Async; sendable => {
        tokio::select! {
            n = after(2) => n + capturing(after(3)).await,
            n = loser => in_place(after(n)).await,
        }
    });
    assert_eq!(timed(body).await, (5, 5, 3));
    drops.assert_complete(2);
}

#[tokio::test(start_paused = true)]
async fn the_branches_of_the_select_of_futures_perform_effects() {
    let body = susp!(in Wait, Async; sendable => {
        futures::select! {
            n = after(2).fuse() => n + capturing(after(3)).await,
            n = after(9).fuse() => n,
        }
    });
    assert_eq!(timed(body).await, (5, 5, 3));
}

#[tokio::test(start_paused = true)]
async fn a_loop_selects_with_a_task_that_it_keeps() {
    let body = susp!(in Wait, Async; sendable => {
        let jobs = vec![(Place::InPlaceClause, after(7))];
        let (mut task, mut ticks) = (program(Drops::default(), 2, jobs).into_future(), 0);
        loop {
            tokio::select! {
                n = &mut task => break (n, ticks),
                _ = after(2) => ticks += capturing(async { 1 }.boxed()).await,
            }
        }
    });
    assert_eq!(timed(body).await, ((7, 3), 7, 5));
}

#[tokio::test(start_paused = true)]
async fn join_runs_handled_suspensions_side_by_side() {
    let body = susp!(in Wait, Async; sendable => {
        let drops = Drops::default();
        let child = |seconds| {
            let jobs = vec![(Place::CapturingClause, after(seconds))];
            work(&drops, 1, jobs).handle(waiter(drops.guard(HANDLER))).into_future()
        };
        let (a, b) = tokio::join!(child(3), child(5));
        let (c, d) = futures::join!(child(in_place(after(1)).await), after(2));
        ([a, b, c, d], drops.seen().len())
    });
    assert_eq!(timed(body).await, (([3, 5, 1, 2], 9), 8, 6));
}

#[tokio::test(start_paused = true)]
async fn a_clause_selects() {
    effect! { Race { fn race(first: Job, second: Job) -> u32; } }
    handler! {
        #[modes(sendable)]
        fn racing<A>() handles Race: A -> A uses Async {
            race(first, second), k => {
                let winner = async { tokio::select! { n = first => n, n = second => n } }.await;
                k.resume(pure(winner))
            }
        }

        #[modes(sendable)]
        fn racing_directly<A>() handles Race: A -> A uses Async {
            race(first, second), k => {
                let winner = tokio::select! { n = first => n, n = second => n };
                k.resume(pure(winner))
            }
        }
    }

    let body = || susp!(in Race, Wait, Async; sendable => race(after(4), after(3)).await);
    assert_eq!(timed(body().handle(racing())).await, (3, 3, 2));
    assert_eq!(timed(body().handle(racing_directly())).await, (3, 3, 2));
}

#[test]
#[should_panic(expected = "declare `Async`")]
fn run_refuses_a_hidden_await_that_has_to_wait() {
    susp! { futures::join!(pending::<()>()) }.run();
}
