//! Which handlers a branch reaches, and those outside it that answer or abort.

use crate::common::{Events, Log, Net, SECOND, fetch, in_parallel, timed, wait};
use hop::effects::error::{self, Error, catch, throw};
use hop::effects::reader::{self, Reader, ask, local};
use hop::effects::{State, state, writer};
use hop::future;
use hop::prelude::*;
use tokio::time::timeout;

#[effectful(Reader<u8>, Async)]
async fn ask_later() -> u8 {
    wait(1).await;
    ask().await
}

#[tokio::test(start_paused = true)]
async fn a_handler_in_one_branch_is_not_seen_by_another() {
    let body = susp!(in Reader<u8>, Async => {
        tokio::join!(
            future! { ask_later().handle(reader::with(1)).await },
            future! { ask_later().await },
            future! { local(|n: u8| n + 1, ask_later()).await },
        )
    });
    assert_eq!(timed(body.handle(reader::with(7))).await, ((1, 7, 8), 1));
}

#[tokio::test(start_paused = true)]
async fn branches_of_a_sub_computation_reach_its_local_handler() {
    let body = susp!(in Reader<u8>, Async => {
        let both = susp! { tokio::join!(future! { ask_later().await }, future! { ask_later().await }) };
        local(|n: u8| n + 1, both).await
    });
    assert_eq!(timed(body.handle(reader::with(7))).await, ((8, 8), 1));
}

#[tokio::test(start_paused = true)]
async fn a_throw_that_is_caught_in_its_branch_leaves_the_others_alone() {
    let body = susp!(in Error<u8>, Async => {
        tokio::join!(future! { wait(2).await; 0 }, future! {
            catch(susp! { wait(1).await; throw(3).await }, pure).await
        })
    });
    assert_eq!(timed(body.handle(error::to_result())).await, (Ok((0, 3)), 2));
}

#[tokio::test(start_paused = true)]
async fn an_abort_drops_every_branch_and_then_the_body() {
    let events = Events::default();
    let body = susp!(in Error<u8>, Async => {
        let _guard = events.guard("body");
        tokio::join!(
            future! { let _guard = events.guard("sibling"); wait(60).await },
            future! { let _guard = events.guard("thrower"); wait(1).await; throw(3).await },
        );
        events.push("not reached");
    });
    assert_eq!(timed(body.handle(error::to_result())).await, (Err(3), 1));
    let mut seen = events.seen();
    seen[..2].sort_unstable();
    assert_eq!(seen, ["sibling", "thrower", "body"]);
}

#[tokio::test(start_paused = true)]
async fn of_two_branches_that_abort_in_one_poll_the_second_never_runs() {
    let body = susp!(in Error<u8>, Log, Async => {
        futures::join!(future! { throw(1).await }, future! { writer::tell("ran").await; throw(2).await });
    });
    let handled = body.handle(error::to_result()).handle(writer::collect());
    assert_eq!(timed(handled).await, ((Err(1), vec![]), 0));
}

#[tokio::test(start_paused = true)]
async fn an_abort_wins_over_a_select_that_ends_in_the_same_poll() {
    let body = susp!(in Error<u8>, Log, Async => {
        tokio::select! {
            biased;
            () = future! { throw(1).await } => {}
            () = std::future::ready(()) => writer::tell("ran").await,
        }
    });
    let handled = body.handle(error::to_result()).handle(writer::collect());
    assert_eq!(timed(handled).await, ((Err(1), vec![]), 0));
}

#[tokio::test(start_paused = true)]
async fn an_abort_passes_through_nested_branches() {
    let body = susp!(in Error<u8>, Async => {
        let nested = susp! {
            tokio::join!(wait(60), future! { future! { wait(1).await; throw(3).await }.await }).1
        };
        tokio::join!(future! { catch(nested, pure).await }, future! { wait(2).await; 4 })
    });
    assert_eq!(timed(body.handle(error::to_result())).await, (Ok((3, 4)), 2));
}

effect! {
    Limits {
        fn at_most<A>(seconds: u32, body: Susp<A>) -> Option<A>;
        fn or_quit<A>(seconds: u32, body: Susp<A>) -> A;
        fn pause();
        fn pair(id: u64) -> u64;
    }
}

handler! {
    #[modes(once, sendable)]
    fn limits<A>(calls: String) handles Limits: A -> Option<A> uses Net, Async {
        at_most(seconds, body), k => k.resume(calls, susp! {
            timeout(SECOND * seconds, future! { body.await }).await.ok()
        }),
        or_quit(seconds, body), k => k.resume(calls, susp! {
            tokio::select! {
                value = future! { body.await } => value,
                () = wait(seconds.into()) => escape(pure(None)).await,
            }
        }),
        pause(), k => k.resume(calls, susp! { wait(1).await }),
        pair(id), k => {
            let (a, b) = tokio::join!(future! { fetch(id).await }, future! { fetch(id + 1).await });
            k.resume(calls, pure(a + b))
        }
        return value => pure(Some(value)),
    }
}

async fn limited<T>(body: Susp<'_, T, Row![Limits, Net, State<u8>, Async]>) -> (Option<T>, u64) {
    let handled = body.handle(state::with(9)).handle(limits(String::new())).handle(in_parallel(2));
    let (answer, seconds) = timed(handled).await;
    (answer.map(|(value, _)| value), seconds)
}

#[tokio::test(start_paused = true)]
async fn a_branch_of_a_resumption_has_the_handlers_of_the_call_site() {
    let body = susp!(in Limits, Net, State<u8>, Async => {
        (at_most(1, fetch(1)).await, at_most(3, susp! { fetch(1).await; state::get().await }).await)
    });
    assert_eq!(limited(body).await, (Some((None, Some(9))), 3));
}

#[tokio::test(start_paused = true)]
async fn a_resumption_with_branches_escapes_from_a_branch() {
    let body = susp!(in Limits, Net, State<u8>, Async => {
        tokio::join!(future! { or_quit(1, fetch(1)).await }, wait(60))
    });
    assert_eq!(limited(body).await, (None, 1));
}

#[tokio::test(start_paused = true)]
async fn resumptions_wait_side_by_side_although_their_handler_has_parameters() {
    let body = susp!(in Limits, Net, State<u8>, Async => {
        tokio::join!(future! { pause().await }, future! { pause().await });
    });
    assert_eq!(limited(body).await, (Some(()), 1));
}

#[tokio::test(start_paused = true)]
async fn a_clause_has_branches_of_its_own() {
    let body = susp!(in Limits, Net, State<u8>, Async => {
        tokio::join!(future! { pair(1).await }, future! { pair(10).await })
    });
    assert_eq!(limited(body).await, (Some((6, 42)), 4));
}
