//! Other crates' combinators and executors take a `future!`.

use crate::common::{Net, SECOND, fetch, in_parallel, timed, wait};
use futures::stream::{self, FuturesUnordered, StreamExt};
use futures::{FutureExt, channel::oneshot, executor};
use hop::concurrent::{all, join};
use hop::effects::{State, state};
use hop::future;
use hop::prelude::*;
use std::cell::Cell;
use tokio::time::timeout;

#[effectful(Net, State<u32>; once, sendable)]
async fn visit(id: u64) -> u64 {
    let page = fetch(id).await;
    state::modify(|visits: &mut u32| *visits += 1).await;
    page
}

/// The value, the visits that have ended, and the seconds, when a fetch takes two.
async fn run<T>(body: Susp<'_, T, Row![Net, State<u32>, Async]>) -> (T, u32, u64) {
    let ((value, visits), seconds) =
        timed(body.handle(in_parallel(2)).handle(state::with(0))).await;
    (value, visits, seconds)
}

#[tokio::test(start_paused = true)]
async fn join_of_tokio_and_of_futures() {
    let body = susp!(in Net, State<u32>, Async => {
        let first = tokio::join!(future! { visit(1).await }, future! { visit(2).await });
        let second = futures::join!(future! { visit(3).await }, future! { visit(4).await });
        (first, second)
    });
    assert_eq!(run(body).await, (((2, 4), (6, 8)), 4, 4));
}

#[tokio::test(start_paused = true)]
async fn try_join_ends_at_a_question_mark() {
    let body = susp!(in Net, State<u32>, Async => {
        let fails = future! { Ok(visit(Err("bad")?).await) };
        tokio::try_join!(future! { Ok(visit(1).await) }, fails)
    });
    assert_eq!(run(body).await, (Err("bad"), 0, 0));
}

#[tokio::test(start_paused = true)]
async fn select_drops_the_loser_and_its_arm_performs_effects() {
    let body = susp!(in Net, State<u32>, Async => {
        let first = tokio::select! {
            page = future! { visit(1).await } => page + visit(10).await,
            page = future! { visit(2).await + visit(3).await + visit(4).await } => page,
            () = wait(60) => 0,
        };
        let second = futures::select! {
            page = future! { visit(1).await }.fuse() => page,
            () = wait(1).fuse() => 0,
        };
        (first, second)
    });
    let (value, _, seconds) = run(body).await;
    assert_eq!((value, seconds), ((22, 0), 5));
}

#[tokio::test(start_paused = true)]
async fn a_branch_outlasts_the_rounds_of_a_select_loop() {
    let body = susp!(in Net, State<u32>, Async => {
        let mut work = future! { visit(1).await + visit(2).await };
        loop {
            tokio::select! {
                biased;
                pages = &mut work => break pages,
                () = tokio::time::sleep(SECOND * 3 / 2) => state::modify(|n: &mut u32| *n += 10).await,
            }
        }
    });
    assert_eq!(run(body).await, (6, 22, 4));
}

#[tokio::test(start_paused = true)]
async fn timeout_cuts_an_operation_short_and_the_handler_goes_on() {
    let body = susp!(in Net, State<u32>, Async => {
        let late = timeout(SECOND, future! { visit(1).await }).await.ok();
        (late, timeout(SECOND * 3, future! { visit(2).await }).await.ok())
    });
    assert_eq!(run(body).await, ((None, Some(4)), 1, 3));
}

#[tokio::test(start_paused = true)]
async fn buffer_unordered_keeps_its_limit() {
    let body = susp!(in Net, State<u32>, Async => {
        let pages = stream::iter(0..12).map(|id| future! { visit(id).await }).buffer_unordered(4);
        pages.fold(0, |sum, page| future! { sum + page }).await
    });
    assert_eq!(run(body).await, (132, 12, 6));
}

#[tokio::test(start_paused = true)]
async fn futures_unordered_takes_new_branches_while_others_wait() {
    let body = susp!(in Net, State<u32>, Async => {
        let (mut running, mut pages) = (FuturesUnordered::new(), Vec::new());
        running.push(future! { visit(1).await });
        while let Some(page) = running.next().await {
            pages.push(page);
            for id in [page, page + 1].into_iter().filter(|id| *id < 6) {
                running.push(future!(move => visit(id).await));
            }
        }
        pages.sort_unstable();
        pages
    });
    assert_eq!(run(body).await, (vec![2, 4, 6, 8, 10], 5, 6));
}

#[tokio::test(start_paused = true)]
async fn a_task_local_reaches_callees_before_and_after_they_wait() {
    tokio::task_local!(static USER: u64);

    #[effectful(Net)]
    async fn users() -> [u64; 2] {
        let before = USER.get();
        fetch(0).await;
        [before, USER.get()]
    }

    let body = susp!(in Net, State<u32>, Async => {
        tokio::join!(USER.scope(1, future! { users().await }), USER.scope(2, future! { users().await }))
    });
    assert_eq!(run(body).await, (([1, 1], [2, 2]), 0, 2));
}

#[tokio::test(start_paused = true)]
async fn branches_borrow_the_locals_of_their_body() {
    let body = susp!(in Net, State<u32>, Async => {
        let (shared, mut own) = (Cell::new(0), Vec::new());
        tokio::join!(future! { own.push(visit(1).await); shared.set(5) }, future! {
            wait(3).await;
            shared.set(shared.get() + 1);
        });
        (own, shared.get())
    });
    assert_eq!(run(body).await, ((vec![2], 6), 1, 3));
}

#[tokio::test(start_paused = true)]
async fn branches_nest_directly_and_through_calls() {
    #[effectful(Net, State<u32>, Async)]
    async fn tree(depth: u32) -> u64 {
        if depth == 0 {
            return visit(1).await;
        }
        let (left, right) = tokio::join!(
            future! { tree(depth - 1).await },
            future! {
                future! { tree(depth - 1).await }.await
            }
        );
        left + right
    }

    assert_eq!(run(tree(4)).await, (32, 16, 2));
}

#[test]
fn the_executor_of_futures_runs_branches_that_wake_each_other() {
    let (ping, pinged) = oneshot::channel();
    let (pong, ponged) = oneshot::channel();
    let body = susp!(in State<u32>, Async => {
        let answers = susp! { pong.send(pinged.await.unwrap() + state::get().await).unwrap() };
        let asks = susp! {
            state::put(10).await;
            ping.send(1_u32).unwrap();
            ponged.await.unwrap()
        };
        join(answers, asks).await.1
    });
    assert_eq!(executor::block_on(body.handle(state::with(0)).into_future()), (11, 10));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn spawned_tasks_keep_their_branches_apart() {
    #[effectful(State<u32>, Async; sendable)]
    async fn count() {
        for _ in 0..10 {
            tokio::task::yield_now().await;
            state::modify(|total: &mut u32| *total += 1).await;
        }
    }

    #[effectful(State<u32>, Async; sendable)]
    async fn work() {
        tokio::join!(future! { all((0..20).map(|_| count()), 7).await }, future! { count().await });
    }

    let spawn = |start| tokio::spawn(work().handle(state::with(start)).into_future());
    for (start, task) in (0..16).zip((0..16).map(spawn).collect::<Vec<_>>()) {
        assert_eq!(task.await.unwrap().1, start + 210);
    }
}
