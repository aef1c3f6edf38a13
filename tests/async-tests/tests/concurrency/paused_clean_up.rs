//! Cancelling while a clean-up waits in a clause that has captured it.

use crate::common::{Events, SECOND, timed, wait};
use futures::{FutureExt, StreamExt};
use hop::concurrent::{join, race};
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Yield, emit};
use hop::prelude::*;
use hop::{finally, future};
use tokio::time::timeout;

effect! { Db { fn roll_back(); } }

handler! {
    fn counting() handles Db: () -> u32 uses Async {
        roll_back(), k => {
            wait(2).await;
            pure(1 + k.resume(pure(())).await)
        }
        return () => pure(0),
    }

    fn limiting() handles Db: () -> () uses Async {
        roll_back(), k => race(k.resume(pure(())), susp! { wait(60).await }),
    }
}

#[effectful(Db, Async)]
async fn transaction(seconds: u64, events: &Events) {
    let close = susp! {
        roll_back().await;
        events.push("closed");
    };
    finally(susp! { wait(seconds).await }, close).await;
    events.push("went on");
}

/// The body has ended before the cancellation, or is ended by it.
const BODIES: [(u64, u64); 2] = [(0, 2), (60, 3)];

#[tokio::test(start_paused = true)]
async fn cancelling_a_task_waits_for_the_clause() {
    for (seconds, end) in BODIES {
        let events = Events::default();
        let mut task = transaction(seconds, &events).handle(counting()).into_future();
        assert!(timeout(SECOND, &mut task).await.is_err());
        assert_eq!(timed(task.cancel()).await, ((), end - 1));
        assert_eq!(events.seen(), ["closed"]);
    }
}

#[tokio::test(start_paused = true)]
async fn so_does_a_race_whose_loser_has_branches() {
    for (seconds, end) in BODIES {
        let events = &Events::default();
        let loser = susp!(in Db, Async => { join(transaction(seconds, events), susp! { wait(60).await }).await; });
        let limit = susp!(in Async => { wait(1).await; 7 });
        assert_eq!(timed(race(loser.handle(counting()), limit).into_future()).await, (7, end));
        assert_eq!(events.seen().first(), Some(&"closed"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_the_body_called_is_not_waited_for() {
    let events = &Events::default();
    let body = susp!(in Db, Async => finally(roll_back(), susp! { events.push("closed") }).await);
    let limit = susp!(in Async => { wait(1).await; 7 });
    assert_eq!(timed(race(body.handle(counting()), limit).into_future()).await, (7, 1));
    assert_eq!(events.seen(), ["closed"]);
}

#[tokio::test(start_paused = true)]
async fn the_clause_may_resume_in_a_branch() {
    let events = Events::default();
    let loser = transaction(60, &events).handle(limiting());
    assert_eq!(timed(race(loser, susp!(in Async => wait(1).await)).into_future()).await, ((), 1));
    assert_eq!(events.seen(), ["closed"]);
}

#[tokio::test(start_paused = true)]
async fn also_beside_a_branch_that_captures() {
    handler! {
        fn beating() handles Db: () -> () uses Yield<()>, Async {
            roll_back(), k => race(k.resume(pure(())), susp! { loop { emit(()).await; wait(1).await } }),
        }
    }

    let events = Events::default();
    let mut beats =
        generator::stream(transaction(60, &events).allow::<Yield<()>>().handle(beating()));
    assert!(timeout(SECOND, beats.next()).await.is_err());
    assert_eq!(timed(beats.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["closed"]);
}

#[tokio::test(start_paused = true)]
async fn a_throw_that_is_caught_in_that_branch_does_not_undo_the_cancellation() {
    let events = &Events::default();
    let body = susp!(in Db, Async => {
        let fails = susp!(in Error<u8>, Db, Async => {
            finally(susp! { wait(60).await }, susp! { roll_back().await; events.push("fails"); throw(1).await }).await
        });
        _ = fails.handle(error::to_result()).await;
        events.push("went on");
    });
    let mut task = body.handle(limiting()).into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["fails"]);
}

/// The body has gone on to an operation, so its branch could not have been cleaned up.
#[tokio::test(start_paused = true)]
async fn a_continuation_that_has_been_dropped_is_not_waited_for() {
    handler! {
        fn giving_up() handles Db: () -> () uses Async {
            roll_back(), k => {
                drop(k);
                susp! { wait(60).await }
            }
        }
    }

    let body = susp!(in Db, Async => {
        let mut branch = future! { finally(pure(()), roll_back()).await };
        assert_eq!((&mut branch).now_or_never(), None);
        roll_back().await;
    });
    let mut task = body.handle(giving_up()).into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 0));
}
