//! Stopping a task, a branch or a generator from outside: in order, or by dropping it.

use crate::common::{Events, Log, SECOND, close, held_open, timed, wait};
use futures::stream::{FuturesUnordered, StreamExt};
use futures::{FutureExt, executor};
use hop::concurrent::join;
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::writer::{self, tell};
use hop::prelude::*;
use hop::{Task, finally, future};
use tokio::time::timeout;

/// `body` as a task that has run for `seconds` and a half.
async fn started<'a, T: 'a>(
    body: Susp<'a, T, Row![Log, Async]>,
    seconds: u32,
    events: &Events,
) -> Task<'a, T, Once> {
    let mut task = body.handle(writer::for_each(events.sink())).into_future();
    assert!(timeout(SECOND * seconds + SECOND / 2, &mut task).await.is_err());
    task
}

#[tokio::test(start_paused = true)]
async fn cancelling_a_task_cleans_up_its_branches_and_then_its_body() {
    let events = Events::default();
    let body = finally(join(held_open("branch"), held_open("branch")), close("body"));
    assert_eq!(timed(started(body.widen(), 0, &events).await.cancel()).await.1, 2);
    assert_eq!(events.seen(), ["branch", "branch", "body"]);
}

#[tokio::test(start_paused = true)]
async fn dropping_a_task_runs_no_clean_up() {
    let events = Events::default();
    let body = susp!(in Log, Async => {
        let _guard = events.guard("dropped");
        held_open("closed").await;
    });
    drop(started(body, 0, &events).await);
    assert_eq!(events.seen(), ["dropped"]);
}

#[tokio::test(start_paused = true)]
async fn a_clean_up_that_is_running_ends_and_the_body_does_not_go_on() {
    let events = Events::default();
    let body = susp!(in Log, Async => {
        held_open("closed").await;
        tell("went on").await;
    });
    timed(started(body, 60, &events).await.cancel()).await;
    assert_eq!(events.seen(), ["closed"]);
}

#[tokio::test(start_paused = true)]
async fn a_clean_up_has_branches_and_timeouts_of_its_own() {
    let events = Events::default();
    let clean_up = susp!(in Log, Async => {
        join(close("a"), close("a")).await;
        assert!(timeout(SECOND * 2, future! { wait(60).await }).await.is_err());
        tell("b").await;
    });
    let body = finally(held_open("first"), clean_up).widen();
    assert_eq!(timed(started(body, 0, &events).await.cancel()).await.1, 4);
    assert_eq!(events.seen(), ["first", "a", "a", "b"]);
}

#[tokio::test(start_paused = true)]
async fn a_branch_is_cleaned_up_if_it_is_cancelled_and_not_if_it_is_dropped() {
    let body = susp!(in Log, Async => {
        let mut cancelled = future! { held_open("cancelled").await };
        assert!(timeout(SECOND, &mut cancelled).await.is_err());
        cancelled.cancel().await;
        assert!(timeout(SECOND, future! { held_open("dropped").await }).await.is_err());
        future! { held_open("never started").await }.cancel().await;
        let mut ended = future! { finally(pure(()), tell("ended")).await };
        (&mut ended).await;
        ended.cancel().await;
    });
    assert_eq!(timed(body.handle(writer::collect())).await, (((), vec!["cancelled", "ended"]), 3));
}

#[tokio::test(start_paused = true)]
async fn a_body_that_is_left_cleans_up_the_branches_that_it_is_polling() {
    let body = susp!(in Error<u8>, Log, Async => {
        let mut unpolled = future! { held_open("unpolled").await };
        assert_eq!((&mut unpolled).now_or_never(), None);
        let many: FuturesUnordered<_> = (0..2).map(|_| future! { held_open("polled").await }).collect();
        let limited = timeout(SECOND * 30, future! { held_open("polled").await });
        _ = tokio::join!(many.count(), limited, future! { wait(1).await; throw(3).await });
    });
    let handled = body.handle(error::to_result()).handle(writer::collect());
    assert_eq!(timed(handled).await, ((Err(3), vec!["polled"; 3]), 2));
}

#[tokio::test(start_paused = true)]
async fn a_body_that_itself_throws_drops_its_branches() {
    let body = susp!(in Error<u8>, Log, Async => {
        let mut branch = future! { held_open("closed").await };
        assert!(timeout(SECOND, &mut branch).await.is_err());
        error::from_result(Err::<(), u8>(3)).await;
    });
    let handled = body.handle(error::to_result()).handle(writer::collect());
    assert_eq!(timed(handled).await, ((Err(3), vec![]), 1));
}

#[tokio::test(start_paused = true)]
async fn cancelling_a_kept_continuation_cleans_up_its_branches() {
    let body = susp!(in Yield<u8>, Log, Async => {
        join(held_open("waits"), finally(emit(1), tell("emits"))).await;
    });
    let consumer = susp!(in Log, Async => {
        let Step::Item(1, rest) = body.handle(generator::step()).await else { panic!() };
        tell("kept").await;
        rest.cancel().await;
    });
    let log = vec!["kept", "emits", "waits"];
    assert_eq!(timed(consumer.handle(writer::collect())).await, (((), log), 1));
}

/// Its clean-up emits items too.
#[effectful(Yield<u8>; once, sendable, multi)]
async fn numbers(events: &Events) {
    let farewell = move |name| {
        susp!(move => {
            emit(8).await;
            emit(9).await;
            events.push(name);
        })
    };
    finally(finally(emit(1), farewell("inner")), farewell("outer")).await;
    events.push("went on");
}

fn cancel_after(taken: usize, expected: &[&str]) {
    macro_rules! check {
        ($($mode:ty)*) => {$(
            let events = Events::default();
            let mut items = generator::iter(numbers(&events).in_mode::<$mode>());
            assert!(items.by_ref().take(taken).eq([1, 8, 9, 8, 9].into_iter().take(taken)));
            items.cancel();
            assert_eq!(events.seen(), expected, "after {taken}");
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn an_iterator_is_cancelled_in_order() {
    cancel_after(0, &[]);
    cancel_after(1, &["inner", "outer"]);
}

#[test]
fn an_iterator_that_is_paused_in_its_clean_up_ends_that() {
    (2..=5).for_each(|taken| cancel_after(taken, &["inner", "outer"]));
}

#[test]
fn cancelling_an_iterator_leaves_its_clone_alone() {
    let events = Events::default();
    let mut items = generator::iter(numbers(&events).in_mode::<Multi>());
    assert_eq!(items.next(), Some(1));
    items.clone().cancel();
    assert!(items.eq([8, 9, 8, 9]));
    assert_eq!(events.seen(), ["inner", "outer", "inner", "outer", "went on"]);
}

#[tokio::test(start_paused = true)]
async fn a_stream_is_cancelled_at_an_item_or_while_it_waits() {
    for waits in [false, true] {
        let events = Events::default();
        let body = susp!(in Yield<u8>, Log, Async; sendable => {
            let farewell = susp! { emit(9).await; close("closed").await };
            finally(susp! { emit(1).await; wait(60).await }, farewell).await;
        });
        let mut items = generator::stream(body.handle(writer::for_each(events.sink())));
        assert_eq!(items.next().await, Some(1));
        assert!(!waits || items.next().now_or_never().is_none());
        assert_eq!(timed(tokio::spawn(items.cancel())).await.1, 1);
        assert_eq!(events.seen(), ["closed"]);
    }
}

#[test]
fn a_stream_that_has_ended_has_nothing_to_cancel() {
    let events = Events::default();
    let mut items = generator::stream(numbers(&events).in_mode::<Once>().allow::<Async>());
    assert_eq!(executor::block_on(items.by_ref().count()), 5);
    executor::block_on(items.cancel());
    assert_eq!(events.seen(), ["inner", "outer", "went on"]);
}

/// `select!` polls none of its arms once the task has used up tokio's budget of 128.
#[tokio::test(start_paused = true)]
async fn a_throw_waits_for_clean_up_whatever_is_left_of_the_tasks_budget() {
    for messages in 120..136 {
        let (events, (sender, mut receiver)) =
            (&Events::default(), tokio::sync::mpsc::unbounded_channel());
        (0..messages).for_each(|message| sender.send(message).unwrap());
        drop(sender);
        let body = susp!(in Error<u8>, Async => {
            tokio::select! {
                biased;
                () = future! { finally(susp! { wait(60).await }, susp! { events.push("closed") }).await } => {}
                () = future! { while receiver.recv().await.is_some() {} throw(1).await } => {}
            }
        });
        assert_eq!(body.handle(error::to_result()).await, Err(1));
        assert_eq!(events.seen(), ["closed"]);
        tokio::task::yield_now().await;
    }
}

/// In a spawned task, tokio then also holds the wake-up of `select!` back for many polls.
#[tokio::test]
async fn and_also_while_a_sibling_uses_up_each_new_budget() {
    use tokio::task::coop::{consume_budget, has_budget_remaining};

    #[effectful(Error<u8>, Async; sendable)]
    async fn fails(events: &Events, backlog: tokio::sync::mpsc::UnboundedSender<u32>) {
        let forever =
            future! { finally(susp! { wait(60).await }, susp! { events.push("closed") }).await };
        let throws = future! {
            (0..10_000).for_each(|message| backlog.send(message).unwrap());
            while has_budget_remaining() {
                consume_budget().await;
            }
            throw(1).await
        };
        tokio::select! { biased; () = forever => {} () = throws => {} }
    }

    let (events, (sender, mut receiver)) =
        (Events::default(), tokio::sync::mpsc::unbounded_channel());
    let own = events.clone();
    let body = susp!(move in Async; sendable => {
        let drains = susp! { while receiver.recv().await.is_some() {} };
        join(drains, fails(&own, sender).handle(error::to_result())).await.1
    });
    assert_eq!(tokio::spawn(body.into_future()).await.unwrap(), Err(1));
    assert_eq!(events.seen(), ["closed"]);
}

#[test]
fn a_body_that_never_rests_is_cancelled_without_the_branch_that_it_has_put_aside() {
    let events = &Events::default();
    let body = susp!(in Async => {
        let forever = susp! { let _guard = events.guard("dropped"); std::future::pending::<()>().await };
        let mut aside = future! { finally(forever, susp! { events.push("closed") }).await };
        assert_eq!((&mut aside).now_or_never(), None);
        for _ in 0..1_000_000 {
            tokio::task::yield_now().await;
        }
        events.push("ended");
    });
    let mut task = body.into_future();
    assert_eq!((&mut task).now_or_never(), None);
    executor::block_on(task.cancel());
    assert_eq!(events.seen(), ["dropped"]);
}
