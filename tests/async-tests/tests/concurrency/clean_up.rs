//! `finally` and `bracket`, for each way in which a body is left from inside.

use crate::common::{Events, Log, close, panic_of, timed};
use hop::effects::error::{self, Error, throw};
use hop::effects::nondet::{self, NonDet};
use hop::effects::writer::{self, tell};
use hop::effects::{Abort, State, abort, state};
use hop::prelude::*;
use hop::{bracket, finally};

effect! {
    Leave {
        fn by_abort();
        fn by_escape();
        fn by_capture(resumes: bool);
        fn by_cancel();
        fn logged<A>(body: Susp<A>) -> A;
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn leaving<A>() handles Leave: A -> Option<A> uses Log {
        by_abort(), _ => susp! { tell("answer").await; None },
        by_escape(), k => k.resume(susp! { escape(susp! { tell("answer").await; None }).await }),
        by_capture(resumes), k => {
            if resumes {
                let answer = k.resume(pure(())).await;
                pure(answer)
            } else {
                pure(None)
            }
        }
        by_cancel(), k => {
            k.cancel().await;
            tell("answer").await;
            pure(None)
        }
        logged(body), k => k.resume(finally(body, tell("logged"))),
        return value => pure(Some(value)),
    }
}

macro_rules! in_each_mode {
    ($($mode:ident: $Mode:ident),*) => {$(
        mod $mode {
            use super::*;

            /// Runs `body` inside two `finally`s, with no `Async` and no executor.
            fn run(body: Susp<'static, (), Row![Leave], Row![], $Mode>) -> (Option<()>, Vec<&'static str>) {
                let nested = susp!(move in Leave, Log; $mode => {
                    finally(finally(body, tell("inner")), tell("outer")).await
                });
                nested.handle(leaving()).handle(writer::collect()).run()
            }

            #[test]
            fn it_runs_after_a_value() {
                assert_eq!(run(pure(()).widen()), (Some(()), vec!["inner", "outer"]));
                assert_eq!(run(by_capture(true).widen()), (Some(()), vec!["inner", "outer"]));
            }

            #[test]
            fn it_runs_before_the_answer_of_an_abort_an_escape_or_a_cancel() {
                for body in [by_abort().widen(), by_escape().widen(), by_cancel().widen()] {
                    assert_eq!(run(body), (None, vec!["inner", "outer", "answer"]));
                }
            }

            #[test]
            fn it_runs_when_a_capturing_clause_does_not_use_k() {
                assert_eq!(run(by_capture(false).widen()), (None, vec!["inner", "outer"]));
            }

            #[test]
            fn a_handler_wraps_a_sub_computation_in_it() {
                assert_eq!(run(logged(pure(())).widen()), (Some(()), vec!["logged", "inner", "outer"]));
                assert_eq!(run(logged(by_abort()).widen()), (None, vec!["logged", "inner", "outer", "answer"]));
            }

            #[test]
            fn it_has_the_handlers_that_the_abort_is_about_to_drop() {
                let body = susp!(in State<&'static str>, Abort, Log; $mode => {
                    let report = susp! { let seen = state::get().await; tell(seen).await };
                    finally(susp! { state::put("changed").await; abort::abort().await }, report).await
                });
                let handled = body.handle(state::with("fresh")).handle(abort::to_option());
                assert_eq!(handled.handle(writer::collect()).run(), (None::<((), _)>, vec!["changed"]));
            }

            #[test]
            fn of_two_aborts_the_one_that_reaches_further_wins() {
                let body = || susp!(in Abort, Error<u8>, Log; $mode => {
                    let both = finally(susp! { abort::abort().await }, susp! { throw(1).await });
                    let () = finally(both, tell("outer")).await;
                });
                let throw_outside = body().handle(abort::to_option()).handle(error::to_result());
                assert_eq!(throw_outside.handle(writer::collect()).run(), (Err(1), vec!["outer"]));
                let abort_outside = body().handle(error::to_result()).handle(abort::to_option());
                assert_eq!(abort_outside.handle(writer::collect()).run(), (None, vec!["outer"]));
            }

            #[test]
            fn of_two_aborts_to_one_handler_the_later_wins() {
                let body = susp!(in Error<u8>; $mode => {
                    let () = finally(susp! { throw(1).await }, susp! { throw(2).await }).await;
                });
                assert_eq!(body.handle(error::to_result()).run(), Err(2));
            }
        }
    )*};
}

in_each_mode!(once: Once, sendable: Sendable, multi: Multi);

#[test]
fn it_runs_once_for_each_resumption_that_leaves_the_body() {
    let body = susp!(in NonDet, Abort, Log; multi => {
        let choice = susp! {
            let name = if nondet::flip().await { "a" } else if nondet::flip().await { "b" } else { "c" };
            tell(name).await;
            if name == "b" {
                abort::abort().await;
            }
            name
        };
        finally(choice, tell("left")).await
    });
    let handled = body.handle(abort::to_option()).handle(nondet::all()).handle(writer::collect());
    let (answers, log) = handled.run();
    assert_eq!(answers, [Some("a"), None, Some("c")]);
    assert_eq!(log, ["a", "left", "b", "left", "c", "left"]);
}

#[tokio::test(start_paused = true)]
async fn the_body_is_dropped_before_its_clean_up_waits_and_the_caller_after() {
    let events = Events::default();
    let body = susp!(in Error<u8>, Log, Async => {
        let _guard = events.guard("caller");
        let () = finally(susp! { let _guard = events.guard("body"); throw(1).await }, close("closed")).await;
    });
    let handled = body.handle(error::to_result()).handle(writer::for_each(events.sink()));
    assert_eq!(timed(handled).await, (Err(1), 1));
    assert_eq!(events.seen(), ["body", "closed", "caller"]);
}

#[test]
fn a_panic_runs_destructors_only() {
    let events = Events::default();
    let body = susp!(in Log => {
        let () = finally(susp! { let _guard = events.guard("dropped"); panic!("boom") }, tell("closed")).await;
    });
    assert_eq!(panic_of(body.handle(writer::for_each(events.sink()))), "boom");
    assert_eq!(events.seen(), ["dropped"]);
}

effect! {
    Pool {
        fn with_connection<A>(body: Susp<A>) -> A;
    }
}

handler! {
    #[modes(once, sendable)]
    fn pool<A>() handles Pool: A -> A latent Log, Async {
        with_connection(body), k => k.resume(susp! {
            let work = bracket(
                false,
                |is_committed| susp! {
                    let value = body.await;
                    **is_committed = true;
                    value
                },
                |is_committed| close(if is_committed { "committed" } else { "rolled back" }),
            );
            work.await
        }),
    }
}

#[tokio::test(start_paused = true)]
async fn bracket_lends_its_resource_around_a_sub_computation_and_then_releases_it() {
    let run = |result: Result<u8, u8>| {
        let body = susp!(move in Pool, Error<u8>, Log, Async; sendable => {
            with_connection(error::from_result(result)).await
        });
        timed(body.handle(pool()).handle(error::to_result()).handle(writer::collect()))
    };
    assert_eq!(run(Ok(1)).await, ((Ok(1), vec!["committed"]), 1));
    assert_eq!(run(Err(2)).await, ((Err(2), vec!["rolled back"]), 1));
}

#[test]
fn a_bracket_that_never_starts_drops_its_resource() {
    let events = Events::default();
    drop(bracket(events.guard("dropped"), |_| susp! {}, |_| susp! { events.push("released") }));
    assert_eq!(events.seen(), ["dropped"]);
}

#[test]
fn a_resource_may_borrow_for_longer_than_its_body_does() {
    #[effectful(Log)]
    async fn count<'a>(words: Vec<&'a str>, more: &'a str, extra: &usize) -> usize {
        let local = Box::new(10);
        let release =
            |words: Vec<&'a str>| writer::tell(if words.len() == 2 { "two" } else { "other" });
        bracket(words, |words| susp! { words.push(more); words.len() + *extra + *local }, release)
            .await
    }

    let (word, extra) = (String::from("a"), 100);
    assert_eq!(count(vec![&word], "b", &extra).handle(writer::collect()).run(), (112, vec!["two"]));

    let release = |words: Vec<&'static str>| writer::tell(words[0]);
    let body = bracket(vec!["static"], |words| susp! { words.len() + word.len() }, release);
    assert_eq!(susp!(in Log => body.await).handle(writer::collect()).run(), (2, vec!["static"]));
}
