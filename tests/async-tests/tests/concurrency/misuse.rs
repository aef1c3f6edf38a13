//! What types cannot refuse is a panic that explains itself.

use crate::common::{Events, Log, Net, fetch, held_open, in_turn, panic_of, timed, wait};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt, executor};
use hop::effects::error::{self, Error, throw};
use hop::effects::{State, state, writer};
use hop::future;
use hop::prelude::*;
use std::panic::{AssertUnwindSafe, resume_unwind};
use std::{mem, thread};

const OUTSIDE: &str = "polled outside the body that wrote it";

#[test]
fn a_callee_cannot_poll_its_callers_branch() {
    #[effectful(Async)]
    async fn callee(branch: impl Future<Output = u8>) -> u8 {
        branch.await
    }

    assert!(panic_of(susp!(in Async => callee(future! { 1 }).await)).contains(OUTSIDE));
}

#[test]
fn a_branch_cannot_poll_its_sibling() {
    let body = susp!(in Async => {
        let sibling = future! { 1 };
        future! { sibling.await }.await
    });
    assert!(panic_of(body).contains(OUTSIDE));
}

#[test]
fn a_scoped_thread_cannot_poll_a_branch() {
    let body = susp!(in Async; sendable => {
        let branch = future! { 1 };
        let outcome = thread::scope(|scope| scope.spawn(|| executor::block_on(branch)).join());
        outcome.unwrap_or_else(|payload| resume_unwind(payload))
    });
    assert!(panic_of(body).contains(OUTSIDE));
}

#[test]
fn a_scoped_thread_cannot_drop_a_started_branch() {
    let body = susp!(in Async; sendable => {
        let mut branch = future! { wait(1).await };
        assert_eq!((&mut branch).now_or_never(), None);
        let outcome = thread::scope(|scope| scope.spawn(|| drop(branch)).join());
        outcome.unwrap_or_else(|payload| resume_unwind(payload));
    });
    assert!(panic_of(body).contains("dropped on another thread"));
}

#[test]
fn block_on_gets_answers_but_cannot_wait_for_an_abort() {
    let body = susp!(in State<u8> => executor::block_on(future! { state::get().await }));
    assert_eq!(body.handle(state::with(4)).run().0, 4);

    let body = susp!(in Error<u8> => executor::block_on(future! { let () = throw(1).await; }));
    assert!(panic_of(body.handle(error::to_result())).contains("instead of using `block_on`"));
}

#[test]
fn a_branch_is_not_polled_after_its_end() {
    let body = susp!(in Async => {
        let mut branch = future! { 1 };
        (&mut branch).await + branch.await
    });
    assert!(panic_of(body).contains("polled after it had ended"));
}

#[tokio::test(start_paused = true)]
async fn a_leaked_branch_holds_up_no_abort_and_never_runs_again() {
    let events = Events::default();
    let body = susp!(in Error<u8>, Log, Async => {
        let mut leaked = future! { let _guard = events.guard("dropped"); held_open("closed").await };
        assert_eq!((&mut leaked).now_or_never(), None);
        mem::forget(leaked);
        future! { let () = throw(1).await; }.await;
    });
    let handled = body.handle(error::to_result()).handle(writer::for_each(events.sink()));
    assert_eq!((timed(handled).await, events.seen()), ((Err(1), 0), vec![]));
}

#[test]
fn parameters_in_a_leaked_branch_are_reported_as_lost() {
    let leak = susp!(in Net, Async => {
        let mut leaked = future! { fetch(1).await };
        assert_eq!((&mut leaked).now_or_never(), None);
        mem::forget(leaked);
    });
    let body = susp!(in Net, Async => { leak.await; fetch(2).await });
    assert!(panic_of(body.handle(in_turn(Vec::new()))).contains("`#[shared]`"));
}

#[tokio::test(start_paused = true)]
async fn a_body_catches_the_panic_of_a_branch_and_goes_on() {
    let body = susp!(in State<u8>, Async => {
        let panics = future! { state::put(1).await; wait(1).await; panic!("boom") };
        let (outcome, ()) = tokio::join!(AssertUnwindSafe(panics).catch_unwind(), future! {
            wait(2).await;
            state::modify(|n: &mut u8| *n += 1).await;
        });
        let outcome: Result<(), _> = outcome;
        outcome.is_err()
    });
    assert_eq!(timed(body.handle(state::with(0))).await, ((true, 2), 2));
}

/// No misuse, though the branch that waits is polled again and again.
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn block_on_waits_for_a_slow_clause_of_a_branch_that_it_polls_too() {
    handler! {
        fn on_a_thread<A>(count: u64) handles Net: A -> A uses Async {
            fetch(_), k => {
                tokio::time::sleep(std::time::Duration::from_millis(300)).await;
                k.resume(count + 1, pure(count))
            }
        }
    }

    let body = susp!(in Net, Async => {
        let running = FuturesUnordered::from_iter([0, 1].map(|id| future!(move => fetch(id).await)));
        executor::block_on(tokio::task::unconstrained(running.collect::<Vec<_>>()))
    });
    assert_eq!(body.handle(on_a_thread(5)).await, [5, 6]);
}
