//! `join`, `race` and `all`.

use crate::common::{Log, SECOND, close, held_open, panic_of, timed, wait};
use futures::stream::{self, FuturesUnordered, StreamExt};
use hop::concurrent::{all, join, race};
use hop::effects::error::{self, Error, throw};
use hop::effects::{Abort, abort, writer};
use hop::prelude::*;
use hop::{finally, future};
use std::cell::Cell;
use tokio::time::timeout;

#[effectful(Async)]
async fn after(seconds: u64) -> u64 {
    wait(seconds).await;
    seconds
}

#[effectful(Error<u8>, Async)]
async fn throw_after(seconds: u64) {
    wait(seconds).await;
    throw(3).await
}

async fn run<T>(
    body: Susp<'_, T, Row![Error<u8>, Log, Async]>,
) -> (Result<T, u8>, Vec<&'static str>, u64) {
    let handled = body.handle(error::to_result()).handle(writer::collect());
    let ((result, log), seconds) = timed(handled).await;
    (result, log, seconds)
}

#[tokio::test(start_paused = true)]
async fn join_takes_as_long_as_its_slower_part() {
    assert_eq!(run(join(after(3), after(2)).widen()).await, (Ok((3, 2)), vec![], 3));
}

#[tokio::test(start_paused = true)]
async fn race_gives_the_first_value_and_prefers_its_first_part() {
    assert_eq!(run(race(after(3), after(2)).widen()).await, (Ok(2), vec![], 2));
    assert_eq!(run(race(pure(1), pure(2)).widen()).await.0, Ok(1));
}

#[tokio::test(start_paused = true)]
async fn all_keeps_the_order_and_refills_behind_a_slow_job() {
    let body = all([5, 1, 1, 2, 1].map(after), 2).widen();
    assert_eq!(run(body).await, (Ok(vec![5, 1, 1, 2, 1]), vec![], 5));
    assert_eq!(run(all([0; 0].map(after), 1).widen()).await.0, Ok(vec![]));
}

#[test]
fn a_limit_of_zero_is_refused() {
    assert!(panic_of(async { drop(all([pure(1)], 0)) }).contains("limit of zero"));
}

#[tokio::test(start_paused = true)]
async fn the_loser_is_cleaned_up_before_race_returns() {
    let body = susp!(in Error<u8>, Log, Async => {
        race(held_open("first"), susp! { wait(2).await }).await;
        race(susp! { wait(2).await }, held_open("second")).await;
        race(pure(()), held_open("never started")).await;
        writer::tell("after").await;
    });
    assert_eq!(run(body).await, (Ok(()), vec!["first", "second", "after"], 6));
}

#[tokio::test(start_paused = true)]
async fn a_losing_group_cleans_up_all_its_branches_side_by_side() {
    let body = susp!(in Error<u8>, Log, Async => {
        let group = susp! { join(held_open("inner"), all(["inner"; 3].map(held_open), 2)).await; };
        race(finally(group, close("outer")), susp! { wait(2).await }).await;
    });
    assert_eq!(run(body).await, (Ok(()), vec!["inner", "inner", "inner", "outer"], 4));
}

#[tokio::test(start_paused = true)]
async fn an_abort_cleans_up_the_sibling_in_join_and_race() {
    let expected = (Err(3), vec!["sibling"], 3);
    assert_eq!(run(race(held_open("sibling"), throw_after(2)).widen()).await, expected);
    assert_eq!(run(race(throw_after(2), held_open("sibling")).widen()).await, expected);
    let body =
        susp!(in Error<u8>, Log, Async => { join(throw_after(2), held_open("sibling")).await; });
    assert_eq!(run(body).await, expected);
}

#[tokio::test(start_paused = true)]
async fn an_abort_in_all_cleans_up_the_running_jobs_and_starts_no_more() {
    let taken = Cell::new(0);
    let body = susp!(in Error<u8>, Log, Async => {
        let job = |index| susp! {
            if index == 1 { finally(throw_after(2), close("job")).await } else { held_open("job").await }
        };
        all((0..10).inspect(|_| taken.set(taken.get() + 1)).map(job), 3).await;
    });
    let (result, log, _) = run(body).await;
    assert_eq!((result, log, taken.get()), (Err(3), vec!["job"; 3], 3));
}

#[tokio::test(start_paused = true)]
async fn a_loser_whose_clean_up_throws_makes_the_race_throw() {
    let loser = finally(after(60), throw_after(1));
    assert_eq!(run(race(loser, after(2)).widen()).await, (Err(3), vec![], 3));
}

#[tokio::test(start_paused = true)]
async fn a_sibling_whose_clean_up_aborts_further_out_wins() {
    let body = susp!(in Error<u8>, Abort, Log, Async => {
        let sibling = finally(after(60), susp! { abort::abort().await });
        join(join(sibling, held_open("third")), throw_after(2)).await;
    });
    let handled = body.handle(error::to_result()).handle(abort::to_option());
    assert_eq!(timed(handled.handle(writer::collect())).await.0, (None, vec!["third"]));
}

#[tokio::test(start_paused = true)]
async fn clean_up_gets_a_lock_that_a_sibling_without_clean_up_had() {
    let lock = &tokio::sync::Mutex::new(0);
    let holds = || {
        susp!(in Error<u8>, Async => {
            let _guard = lock.lock().await;
            std::future::pending::<()>().await;
        })
    };
    let throws = || {
        susp!(in Error<u8>, Async => {
            finally(susp! { wait(1).await; throw(7).await }, susp! { *lock.lock().await += 1 }).await
        })
    };
    let joined = susp!(in Error<u8>, Async => { join(holds(), throws()).await; });
    let listed = susp!(in Error<u8>, Async => { all([holds(), throws()], 2).await; });
    // It polls only the branches that have been woken.
    let unordered = susp!(in Error<u8>, Async => {
        let branches = [future! { holds().await }, future! { throws().await }];
        FuturesUnordered::from_iter(branches).count().await;
    });
    let nested = susp!(in Error<u8>, Async => {
        let inner = future! { FuturesUnordered::from_iter([future! { holds().await }]).count().await; };
        stream::iter([inner, future! { throws().await }]).buffered(2).count().await;
    });
    for body in [joined, listed, unordered, nested] {
        assert_eq!(timed(body.handle(error::to_result())).await, (Err(7), 1));
    }
    assert_eq!(*lock.lock().await, 4);
}

#[tokio::test(start_paused = true)]
async fn the_same_when_the_task_is_cancelled() {
    let lock = &tokio::sync::Mutex::new(0);
    let body = susp!(in Async => {
        let holds = future! {
            let _guard = lock.lock().await;
            std::future::pending::<()>().await;
        };
        let needs = future! { finally(susp! { wait(60).await }, susp! { *lock.lock().await += 1 }).await };
        FuturesUnordered::from_iter([holds, needs]).count().await
    });
    let mut task = body.into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 0));
    assert_eq!(*lock.lock().await, 1);
}
