//! What waits in a `sendable` branch, on its way to or from a `once` handler, stays on its thread.

use crate::common::*;
use crate::executor::{finish, yield_now};
use futures::FutureExt;
use futures::executor::block_on;
use hop::future;
use hop::prelude::*;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::mem;
use std::task::Poll;
use std::thread;

/// It is not `Send`, and owns nothing, as it is leaked on another thread.
struct Local(thread::ThreadId, PhantomData<*const ()>);

fn local() -> Local {
    Local(thread::current().id(), PhantomData)
}

impl Drop for Local {
    fn drop(&mut self) {
        assert_eq!(self.0, thread::current().id(), "it was dropped on another thread");
    }
}

effect! {
    Get { fn get() -> Local; fn get_for(name: &str) -> Local; }
    Give { fn give(value: Option<Local>); }
}

handler! {
    fn giving<A>() handles Get: A -> A {
        get(), k => susp! { k.resume(pure(local())).await },
        get_for(_), k => {
            let rest = k.resume(pure(local()));
            susp! { rest.await }
        }
    }

    fn slowly<A>(count: u8) handles Give: A -> A uses Async {
        give(_), k => {
            let mut is_first = true;
            poll_fn(|_| if mem::take(&mut is_first) { Poll::Pending } else { Poll::Ready(()) }).await;
            k.resume(count + 1, pure(()))
        }
    }
}

type Paused<R> = Rest<'static, (), R, Sendable>;

fn on_another_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    thread::spawn(work).join().unwrap()
}

fn with_result(lends: bool) -> Paused<Row![Get, Async]> {
    let body = susp!(move in Pause, Get, Async; sendable => {
        let mut branch = future! {
            if lends { drop(get_for("name").await) } else { drop(get().await) }
        };
        assert_eq!((&mut branch).now_or_never(), None);
        pause().await;
        branch.await;
    });
    block_on(body.handle(steps()).into_once().handle(giving()).into_future()).paused()
}

#[test]
fn a_result_is_not_dropped_on_another_thread() {
    let rest = with_result(false);
    on_another_thread(|| drop(rest));
}

#[test]
fn a_result_is_used_only_on_its_own_thread() {
    for lends in [false, true] {
        let finish = |rest: Paused<Row![Get, Async]>| {
            block_on(rest.into_once().handle(giving()).into_future()).done();
        };
        finish(with_result(lends));
        let rest = with_result(lends);
        on_another_thread(move || assert_panics_with("moved to another thread", || finish(rest)));
    }
}

#[test]
fn arguments_that_wait_for_their_turn_are_not_dropped_on_another_thread() {
    let body = susp!(in Pause, Give, Async; sendable => {
        let mut first = future! { give(None).await };
        let mut second = future! { give(Some(local())).await };
        assert_eq!((&mut first).now_or_never(), None);
        assert_eq!((&mut second).now_or_never(), None);
        first.await;
        pause().await;
    });
    let rest = block_on(body.handle(steps()).into_once().handle(slowly(0)).into_future()).paused();
    on_another_thread(|| drop(rest));
}

#[test]
fn the_value_of_a_body_that_ends_as_its_branch_is_captured_travels_if_it_is_send() {
    macro_rules! paused_with {
        ($value:expr) => {{
            let ends = susp!(in Pause, Async; sendable => {
                assert_eq!(future! { pause().await }.now_or_never(), None);
                $value
            });
            let body = susp!(move in Pause, Async; sendable => size_of_val(&ends.await));
            block_on(body.handle(steps()).into_future()).paused()
        }};
    }

    let rest = paused_with!(Box::new(7_u8));
    assert_eq!(on_another_thread(|| block_on(rest.into_future()).done()), size_of::<usize>());
    let rest = paused_with!(local());
    on_another_thread(|| {
        assert_panics_with("moved to another thread", || block_on(rest.into_future()))
    });
}

#[test]
fn the_result_of_a_clause_that_was_ended_for_its_branch_travels_if_it_is_send() {
    effect! { Make { fn make_local() -> Local; fn make_number() -> u8; } }

    handler! {
        #[modes(sendable)]
        fn making<A>(count: u8) handles Make: A -> A uses Async {
            make_local(), k => { yield_now().await; k.resume(count, pure(local())) }
            make_number(), k => { yield_now().await; k.resume(count, pure(7)) }
        }
    }

    let paused = |is_local: bool| -> Paused<Row![Async]> {
        let body = susp!(move in Make, Pause, Async; sendable => {
            let mut aside = future! {
                if is_local { drop(make_local().await) } else { assert_eq!(make_number().await, 7) }
            };
            assert_eq!((&mut aside).now_or_never(), None);
            make_number().await;
            pause().await;
            aside.await;
        });
        finish(body.handle(making(0)).handle(steps())).paused()
    };
    finish(paused(true)).done();
    let (number, first, second) = (paused(false), paused(true), paused(true));
    on_another_thread(|| {
        finish(number).done();
        drop(first);
        assert_panics_with("moved to another thread", || finish(second));
    });
}
