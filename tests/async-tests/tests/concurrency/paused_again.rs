//! Cancelling a computation whose clean-up pauses it, so that its handler answers with the rest.

use crate::common::{Events, timed, wait};
use crate::pausing::{Db, Queue, Thread, farewell, one_turn, queueing, roll_back, stop, tick};
use hop::concurrent::join;
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::reader::{self, Reader, ask};
use hop::prelude::*;
use hop::{Continuation, finally};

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
fn a_clause_that_answers_with_the_rest_may_have_dropped_a_clone() {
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
