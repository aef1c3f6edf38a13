//! Cancelling a computation whose clean-up pauses it, so that its handler answers with the rest.

use crate::common::{Events, SECOND, timed, wait};
use futures::StreamExt;
use hop::concurrent::{join, race};
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::reader::{self, Reader, ask};
use hop::prelude::*;
use hop::{Continuation, finally};
use std::cell::RefCell;
use std::rc::Rc;
use tokio::time::timeout;

#[effectful(Yield<u8>; once, sendable, multi)]
async fn farewell(name: &'static str, events: &Events) {
    emit(8).await;
    emit(9).await;
    events.push(name);
}

#[effectful(Yield<u8>; once, sendable, multi)]
async fn numbers(events: &Events) {
    finally(finally(emit(1), farewell("inner", events)), farewell("outer", events)).await;
    events.push("went on");
}

fn rest_of<'a, A, R, M>(
    step: Step<'a, u8, A, R, M>,
) -> Susp<'a, Step<'a, u8, A, R, M>, R, Row![], M> {
    let Step::Item(_, rest) = step else { panic!("it has ended") };
    rest
}

#[test]
fn the_rest_of_a_step_is_cancelled_to_its_end_wherever_it_is_paused() {
    macro_rules! check {
        ($($mode:ty)*) => {$(
            for taken in 1..=5 {
                let events = Events::default();
                let first = numbers(&events).in_mode::<$mode>().handle(generator::step());
                (0..taken).fold(first, |rest, _| rest_of(rest.run())).cancel().run();
                assert_eq!(events.seen(), ["inner", "outer"], "after {taken}");
            }
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn handlers_that_are_put_around_the_rest_serve_all_of_its_clean_up() {
    let events = &Events::default();
    let body = susp!(in Yield<u8>, Reader<&'static str> => {
        let clean_up = susp! {
            emit(2).await;
            events.push(ask().await);
        };
        finally(emit(1), clean_up).await
    });
    let rest = rest_of(body.handle(generator::step()).handle(reader::with("first")).run());
    rest.handle(reader::with("second")).cancel().run();
    assert_eq!(events.seen(), ["second"]);
}

#[test]
fn such_a_handler_may_pause_it_too() {
    let events = &Events::default();
    let body = susp!(in Yield<u8>, Yield<char> => {
        let clean_up = |name| susp!(move => {
            emit('a').await;
            emit(2u8).await;
            emit('b').await;
            events.push(name);
        });
        finally(finally(emit(1u8), clean_up("inner")), clean_up("outer")).await
    });
    let first = body.handle(generator::step::<u8, (), _, _, _>());
    let rest = rest_of(first.handle(generator::for_each(|_: char| ())).run());
    rest.handle(generator::step()).cancel().run();
    assert_eq!(events.seen(), ["inner", "outer"]);
}

#[test]
fn a_clean_up_may_pause_any_number_of_times() {
    let events = &Events::default();
    let clean_up = susp!(in Yield<u8> => {
        for _ in 0..200_000 {
            emit(2).await;
        }
        events.push("closed");
    });
    let body = susp!(in Yield<u8> => finally(emit(1), clean_up).await);
    rest_of(body.handle(generator::step()).run()).cancel().run();
    assert_eq!(events.seen(), ["closed"]);
}

#[test]
fn a_clean_up_that_gets_no_reply_ends_there_and_the_next_one_runs() {
    effect! { Question { fn question(); } }

    enum Dialogue<'a, R> {
        Done,
        Asking(Continuation<'a, 'a, (), Self, (), Row![Question], R>),
    }

    handler! {
        fn pause<'a, R>() handles Question: () -> Dialogue<'a, R> uses ..R within 'a {
            question(), k => pure(Dialogue::Asking(k)),
            return () => pure(Dialogue::Done),
        }
    }

    let events = &Events::default();
    let body = susp!(in Question => {
        let asks = susp! {
            events.push("asks");
            question().await;
            events.push("answered");
        };
        finally(finally(question(), asks), susp! { events.push("outer") }).await
    });
    let Dialogue::Asking(k) = body.handle(pause()).run() else { panic!() };
    k.cancel().run();
    assert_eq!(events.seen(), ["asks", "outer"]);
}

effect! { Db { fn roll_back(); } }

#[effectful(Db; once, sendable, multi)]
async fn transaction(events: &Events) {
    let close = susp! {
        roll_back().await;
        events.push("closed");
    };
    finally(finally(pure(()), close), susp! { events.push("outer") }).await;
    events.push("went on");
}

effect! { Thread { fn tick(); fn stop(); } }

struct Turn<'a, R>(Option<Susp<'a, Self, R>>);

handler! {
    fn one_turn<'a, R>() handles Thread: () -> Turn<'a, R> uses ..R within 'a {
        tick(), k => {
            let Turn(rest) = k.resume(pure(())).await;
            pure(Turn(rest))
        }
        stop(), k => pure(Turn(Some(k.resume(pure(()))))),
        return () => pure(Turn(None)),
    }
}

#[test]
fn the_answer_may_come_through_a_clause_that_has_resumed() {
    let events = &Events::default();
    let clean_up = susp!(in Thread => {
        tick().await;
        stop().await;
        events.push("closed");
    });
    let body = susp!(in Thread => finally(stop(), clean_up).await);
    body.handle(one_turn()).run().0.unwrap().cancel().run();
    assert_eq!(events.seen(), ["closed"]);
}

#[test]
fn a_clause_that_a_clean_up_has_called_may_be_what_is_paused() {
    handler! {
        #[modes(once, sendable, multi)]
        fn reporting<'e>(#[shared] events: &'e Events) handles Db: () -> () uses Yield<u8> {
            roll_back(), k => susp! {
                emit(1).await;
                emit(2).await;
                k.resume(pure(())).await;
                events.push("clause went on");
            },
        }
    }

    macro_rules! check {
        ($($mode:ty)*) => {$(
            let events = Events::default();
            let body = transaction(&events).in_mode::<$mode>().allow::<Yield<u8>>();
            let mut items = generator::iter(body.handle(reporting(&events)));
            assert_eq!(items.next(), Some(1));
            items.cancel();
            assert_eq!(events.seen(), ["closed", "outer"]);
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn the_cancellation_goes_on_if_that_clause_gives_up_or_throws() {
    handler! {
        fn failing(#[shared] throws: bool) handles Db: () -> () uses Yield<u8>, Error<u8> {
            roll_back(), k => susp! {
                emit(1).await;
                drop(k);
                if throws {
                    throw(1).await
                }
            },
        }
    }

    for throws in [false, true] {
        let events = &Events::default();
        let mut items = generator::iter(susp!(in Yield<u8> => {
            let body = susp!(in Db, Error<u8>, Yield<u8> => transaction(events).await);
            _ = body.handle(failing(throws)).handle(error::to_result()).await;
            events.push("generator went on");
        }));
        assert_eq!(items.next(), Some(1));
        items.cancel();
        assert_eq!(events.seen(), ["outer"]);
    }
}

#[test]
fn that_clause_may_have_dropped_a_clone_of_its_continuation() {
    handler! {
        #[modes(multi)]
        fn wasteful() handles Db: () -> () uses Yield<u8> {
            roll_back(), k => {
                drop(k.clone());
                emit(1).await;
                k.resume(pure(())).await;
                pure(())
            }
        }
    }

    let events = Events::default();
    let body = transaction(&events).in_mode::<Multi>().allow::<Yield<u8>>();
    let mut items = generator::iter(body.handle(wasteful()));
    assert_eq!(items.next(), Some(1));
    items.cancel();
    assert_eq!(events.seen(), ["closed", "outer"]);
}

#[test]
fn so_may_a_clause_that_answers_with_the_rest() {
    handler! {
        #[modes(multi)]
        fn wasteful<'a, R>() handles Yield<u8>: () -> Step<'a, u8, (), R, Multi> uses ..R within 'a {
            emit(item), k => {
                if item > 1 {
                    drop(k.clone());
                }
                pure(Step::Item(item, k.resume(pure(()))))
            }
            return () => pure(Step::Done(())),
        }
    }

    let events = Events::default();
    rest_of(numbers(&events).in_mode::<Multi>().handle(wasteful()).run()).cancel().run();
    assert_eq!(events.seen(), ["inner", "outer"]);
}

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

#[tokio::test(start_paused = true)]
async fn each_branch_of_a_kept_continuation_may_pause_in_its_clean_up() {
    let events = &Events::default();
    let body = susp!(in Yield<u8>, Async => {
        let waits = finally(susp! { wait(60).await }, farewell("branch", events));
        let both = join(waits, finally(emit(1), farewell("branch", events)));
        finally(both, farewell("body", events)).await;
    });
    let rest = rest_of(body.handle(generator::step()).await);
    assert_eq!(timed(rest.cancel()).await, ((), 0));
    assert_eq!(events.seen(), ["branch", "branch", "body"]);
}

type Queue<R> = Rc<RefCell<Vec<Susp<'static, (), R>>>>;

handler! {
    fn queueing<R>(#[shared] queue: Queue<R>) handles Yield<u8>: () -> () uses ..R within 'static {
        emit(_), k => {
            queue.borrow_mut().push(k.resume(pure(())));
            pure(())
        }
    }
}

/// The cancellation cannot wait for what only its caller can run.
#[test]
fn a_rest_that_is_stored_elsewhere_can_be_cancelled_from_there() {
    let (events, queue) = (Events::default(), Queue::default());
    let own = events.clone();
    susp!(move in Yield<u8> => numbers(&own).await).handle(queueing(queue.clone())).run();
    let next = || queue.borrow_mut().pop();
    while let Some(rest) = next() {
        rest.cancel().run();
    }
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

#[test]
fn a_clause_may_put_another_pausing_handler_around_its_continuation() {
    struct Turn<'a, R>(Option<Susp<'a, Self, Row![Db, ..R]>>);

    handler! {
        fn turns<'a, R: 'static>() handles Thread: () -> Turn<'a, R> uses Db, ..R within 'a {
            stop(), k => pure(Turn(Some(k.resume(pure(()))))),
            tick(), k => k.resume(pure(())).handle(pausing()),
            return () => pure(Turn(None)),
        }

        fn pausing<'a, R: 'static>() handles Db: Turn<'a, R> -> Turn<'a, R> uses Db, ..R within 'a {
            roll_back(), k => pure(Turn(Some(k.resume(pure(()))))),
        }

        fn unused() handles Db: () -> () { roll_back(), _ => panic!("`pausing` is nearer") }
    }

    let events = &Events::default();
    let body = susp!(in Thread, Db => {
        let clean_up = susp! {
            tick().await;
            roll_back().await;
            events.push("closed");
        };
        finally(stop(), clean_up).await
    });
    susp!(in Db => body.handle(turns()).await.0.unwrap().cancel().await).handle(unused()).run();
    assert_eq!(events.seen(), ["closed"]);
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
