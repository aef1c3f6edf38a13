//! However a task is cancelled, and wherever it waits, each of its frames is dropped once.

use crate::common::*;
use futures::FutureExt;
use hop::prelude::*;
use std::future::pending;
use std::time::Duration;
use tokio::task::yield_now;
use tokio::time::{sleep, timeout};

const SECOND: Duration = Duration::from_secs(1);
const DEPTH: u32 = 200;

/// Gives `cancel` a task that waits for good, at each place in turn.
async fn assert_cancels(cancel: impl AsyncFn(Susp<'static, u32, Row![Async], Row![], Sendable>)) {
    for place in PLACES {
        let (drops, job_drops) = (Drops::default(), Drops::default());
        let (calls, in_job) = (drops.clone(), job_drops.clone());
        let job = async move {
            let _guard = in_job.guard(0);
            assert_eq!(calls.seen(), []);
            pending().await
        };
        cancel(program(drops.clone(), DEPTH, vec![(place, job.boxed())])).await;
        assert_eq!(job_drops.seen(), [0], "{place:?}");
        drops.assert_complete(DEPTH);
    }
}

#[tokio::test(start_paused = true)]
async fn by_timeout() {
    assert_cancels(async |task| assert!(timeout(SECOND, task).await.is_err())).await;
}

#[tokio::test(start_paused = true)]
async fn by_the_select_of_tokio() {
    assert_cancels(async |task| {
        tokio::select! {
            _ = task => panic!("the task cannot finish"),
            () = sleep(SECOND) => {}
        }
    })
    .await;
}

#[test]
fn by_the_select_of_futures() {
    futures::executor::block_on(assert_cancels(async |task| {
        futures::select_biased! {
            _ = task.into_future().fuse() => panic!("the task cannot finish"),
            () = futures::future::ready(()) => {}
        }
    }));
}

#[tokio::test]
async fn by_abort() {
    assert_cancels(async |task| {
        let task = tokio::spawn(task.into_future());
        yield_now().await;
        task.abort();
        assert!(task.await.unwrap_err().is_cancelled());
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn by_a_timeout_in_a_body_that_then_goes_on() {
    assert_cancels(async |task| {
        let body = susp!(in Wait, Async => {
            let is_late = timeout(SECOND, task).await.is_err();
            in_place(async move { is_late.into() }.boxed()).await
        });
        assert_eq!(body.handle(waiter(Drops::default().guard(0))).await, 1);
    })
    .await;
}

#[tokio::test]
async fn by_a_panic_in_the_future_that_it_awaits() {
    for place in PLACES {
        let drops = Drops::default();
        let job = yield_now().map(|()| panic!("in the job")).boxed();
        let task = tokio::spawn(program(drops.clone(), DEPTH, vec![(place, job)]).into_future());
        assert!(task.await.unwrap_err().is_panic());
        drops.assert_complete(DEPTH);
    }
}
