//! Cancelling code that runs a generator or a scheduler of its own, to which a clean-up then pauses.

use crate::common::{Events, SECOND, timed, wait};
use crate::pausing::{
    Db, Queue, Thread, farewell, one_turn, queueing, roll_back, stop, tick, transaction,
};
use futures::StreamExt;
use hop::concurrent::race;
use hop::effects::generator::{self, Step, Yield, emit};
use hop::finally;
use hop::prelude::*;
use tokio::time::timeout;

#[test]
fn a_body_gets_no_items_from_a_generator_that_is_cancelled_with_it() {
    let events = &Events::default();
    let mut items = generator::iter(susp!(in Yield<char> => {
        let producer = susp!(in Yield<u8>, Yield<char> => {
            finally(finally(emit('a'), farewell("inner", events)), farewell("outer", events)).await
        });
        drop(producer.handle(generator::step::<u8, (), _, _, _>()).await);
        events.push("went on");
    }));
    assert_eq!(items.next(), Some('a'));
    items.cancel();
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[test]
fn nor_if_they_come_from_a_clause_that_the_clean_up_has_called() {
    handler! {
        fn reporting() handles Db: () -> () uses Yield<u8>, Yield<char> {
            roll_back(), k => susp! {
                emit('a').await;
                emit(1u8).await;
                k.resume(pure(())).await;
            },
        }
    }

    let events = &Events::default();
    let mut items = generator::iter(susp!(in Yield<char> => {
        let producer = susp!(in Db, Yield<u8>, Yield<char> => transaction(events).await);
        drop(producer.handle(reporting()).handle(generator::step::<u8, (), _, _, _>()).await);
        events.push("consumer went on");
    }));
    assert_eq!(items.next(), Some('a'));
    items.cancel();
    assert_eq!(events.seen(), ["closed", "outer"]);
}

/// Waits for a minute in a generator, whose items it takes itself.
#[effectful(Async)]
async fn consumer(events: &Events) {
    let producer = susp!(in Yield<u8>, Async => {
        let waits = finally(susp! { wait(60).await }, farewell("inner", events));
        finally(waits, farewell("outer", events)).await
    });
    let mut rest = producer.handle(generator::step());
    while let Step::Item(_, next) = rest.await {
        events.push("took an item");
        rest = next;
    }
}

#[tokio::test(start_paused = true)]
async fn a_task_is_cancelled_with_the_generator_that_it_is_running() {
    let events = Events::default();
    let mut task = consumer(&events).into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[tokio::test(start_paused = true)]
async fn and_so_is_the_loser_of_a_race() {
    let events = Events::default();
    let limit = susp!(in Async => wait(1).await);
    assert_eq!(timed(race(consumer(&events), limit).into_future()).await, ((), 1));
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[test]
fn a_cancelled_scheduler_cancels_its_queue_with_the_clean_up_that_has_just_joined_it() {
    let events = Events::default();
    let thread = |name| {
        let events = events.clone();
        susp!(move in Yield<u8>, Yield<char> => {
            let waits = susp! { if name == "running" { emit('a').await } else { emit(1u8).await } };
            finally(waits, farewell(name, &events)).await
        })
    };
    let mut items = generator::iter(susp!(in Yield<char> => {
        let queue = Queue::<Row![Yield<char>]>::default();
        let run = susp! {
            thread("waiting").handle(queueing(queue.clone())).await;
            thread("running").handle(queueing(queue.clone())).await;
            events.push("went on");
        };
        let next = || queue.borrow_mut().pop();
        finally(run, susp! { while let Some(rest) = next() { rest.cancel().await } }).await
    }));
    assert_eq!(items.next(), Some('a'));
    items.cancel();
    assert_eq!(events.seen(), ["running", "waiting"]);
}

#[test]
fn generators_may_be_nested_in_the_one_that_is_cancelled() {
    let events = &Events::default();
    let producer = susp!(in Yield<u16>, Yield<u8>, Yield<char> => {
        let outer = susp! {
            emit(2u16).await;
            events.push("outer");
        };
        finally(finally(emit('a'), farewell("inner", events)), outer).await
    });
    let middle = susp!(in Yield<u8>, Yield<char> => {
        drop(producer.handle(generator::step::<u16, (), _, _, _>()).await);
        events.push("went on");
    });
    let mut items = generator::iter(susp!(in Yield<char> => {
        drop(middle.handle(generator::step::<u8, (), _, _, _>()).await);
        events.push("went on");
    }));
    assert_eq!(items.next(), Some('a'));
    items.cancel();
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[tokio::test(start_paused = true)]
async fn so_may_a_handler_whose_clause_has_resumed_before_it_pauses() {
    let events = &Events::default();
    let thread = susp!(in Thread, Yield<u8>, Async => {
        let inner = susp! {
            farewell("inner", events).await;
            tick().await;
        };
        let outer = susp! {
            stop().await;
            events.push("outer");
        };
        finally(finally(susp! { wait(60).await }, inner), outer).await
    });
    let mut items = generator::stream(susp!(in Yield<u8>, Async => {
        drop(thread.handle(one_turn()).await);
        events.push("went on");
    }));
    assert!(timeout(SECOND, items.next()).await.is_err());
    assert_eq!(timed(items.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[tokio::test(start_paused = true)]
async fn the_generator_may_run_in_a_clause_that_has_parameters() {
    handler! {
        fn consuming<'e>(#[shared] events: &'e Events, name: String) handles Db: () -> () uses Async {
            roll_back(), k => {
                consumer(events).await;
                k.resume(name, pure(()))
            }
        }
    }

    let events = Events::default();
    let body = susp!(in Db, Async => roll_back().await);
    let mut task = body.handle(consuming(&events, String::new())).into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["inner", "outer"]);
}
