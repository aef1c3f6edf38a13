//! Whoever waits for a clause in a branch hears of each wake-up of that branch.

use crate::common::{Pause, pause, steps};
use crate::executor::{finish, yield_now};
use futures::channel::oneshot::{self, Receiver};
use futures::{FutureExt, future::poll_immediate};
use hop::future;
use hop::prelude::*;
use std::future::pending;

effect! {
    Count {
        fn count() -> u32;
        fn count_after_a_pause() -> u32;
        fn count_after(gate: Receiver<()>) -> u32;
    }
}

handler! {
    fn counting<A>(n: u32) handles Count: A -> A uses Pause, Async {
        count(), k => k.resume(n + 1, pure(n)),
        count_after_a_pause(), k => {
            yield_now().await;
            pause().await;
            k.resume(n + 1, pure(n))
        }
        count_after(gate), k => {
            gate.await.unwrap();
            k.resume(n + 1, pure(n))
        }
    }
}

/// With the waker of the task.
async fn poll_once(branch: &mut (impl Future + Unpin)) {
    assert!(poll_immediate(branch).await.is_none());
}

#[test]
fn a_holder_that_is_put_aside_as_it_asks_for_a_capture() {
    let body = susp!(in Count, Pause, Async => {
        let (mut holder, mut waiter) = (future! { count_after_a_pause().await }, future! { count().await });
        poll_once(&mut holder).await;
        poll_once(&mut waiter).await;
        // The anchor looks around, and begins to watch the holder.
        yield_now().await;
        poll_once(&mut holder).await;
        (waiter.await, holder.await)
    });
    let rest = finish(body.handle(counting(0)).handle(steps())).paused();
    assert_eq!(finish(rest).done(), (1, 0));
}

#[test]
fn a_holder_that_is_put_aside_while_it_is_being_cancelled() {
    let (open, gate) = oneshot::channel();
    let body = susp!(move in Count, Pause, Async => {
        let mut outer = future!(move => {
            let mut holder = future!(move => count_after(gate).await);
            poll_once(&mut holder).await;
            yield_now().await;
            poll_once(&mut holder).await;
            pending::<()>().await
        });
        poll_once(&mut outer).await;
        let mut cancelling = outer.cancel();
        poll_once(&mut cancelling).await;
        let second = count().await;
        cancelling.await;
        second
    });
    let mut task = body.handle(counting(0)).handle(steps()).into_future();
    for _ in 0..50 {
        assert!((&mut task).now_or_never().is_none());
    }
    open.send(()).unwrap();
    assert_eq!(finish(task).done(), 1);
}
