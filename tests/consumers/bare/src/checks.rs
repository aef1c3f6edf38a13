//! Each macro, each mode and each part of the machine, with only `core` and `alloc`.
#![forbid(unsafe_code)]

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::Cell;
use core::future::poll_fn;
use core::pin::pin;
use core::task::{Context, Poll, Waker};
use hop::effects::error::{self, Error, catch, throw};
use hop::effects::generator::{self, Yield, emit};
use hop::effects::nondet::{self, NonDet, flip};
use hop::effects::state::{self, State, get, put};
use hop::prelude::*;
use hop::{concurrent, finally, future};

pub fn all() {
    calls_and_state();
    errors();
    choices();
    generators();
    branches_and_clean_up();
}

#[effectful(State<u32>; once, sendable, multi)]
async fn count(depth: u32) {
    if depth > 0 {
        put(get::<u32>().await + 1).await;
        count(depth - 1).await;
    }
}

fn calls_and_state() {
    assert_eq!(count(100_000).handle(state::with(0)).run(), ((), 100_000));
    let sendable = susp!(in State<u32>; sendable => count(3).await);
    assert_eq!(sendable.handle(state::with(0)).run(), ((), 3));
}

fn errors() {
    let body = susp!(in Error<u8> => catch(susp! { throw(7_u8).await }, |error: u8| pure(error)).await);
    assert_eq!(body.handle(error::to_result()).run(), Ok(7));
}

fn choices() {
    let body = susp!(in NonDet; multi => {
        let mut bits = Vec::new();
        for _ in 0..2 {
            bits.push(u8::from(flip().await));
        }
        bits
    });
    assert_eq!(body.handle(nondet::all()).run(), [[1, 1], [1, 0], [0, 1], [0, 0]]);
}

fn generators() {
    let squares = susp!(in Yield<u32> => for n in 0..4_u32 { emit(n * n).await });
    assert_eq!(generator::iter(squares).collect::<Vec<_>>(), [0, 1, 4, 9]);
}

effect! { Ticket { fn ticket() -> Rc<u32>; fn stop() -> (); } }

handler! {
    fn tickets(next: u32) handles Ticket: Rc<u32> -> Rc<u32> uses Async {
        ticket(), k => {
            pause().await;
            k.resume(next + 1, pure(Rc::new(next)))
        },
        stop(), _k => pure(Rc::new(next)),
    }
}

/// Branches wait their turn, and an answer that is not `Send` waits for their clean-up.
fn branches_and_clean_up() {
    let closed = Cell::new(false);
    let body = susp!(in Ticket, Async => {
        let (first, second) = concurrent::join(ticket(), ticket()).await;
        assert_eq!((*first, *second), (0, 1));
        let clean_up = susp! { pause().await; closed.set(true) };
        future! { finally(stop(), clean_up).await }.await;
        first
    });
    assert_eq!(*block_on(body.handle(tickets(0)).into_future()), 2);
    assert!(closed.get());
}

async fn pause() {
    let mut has_paused = false;
    poll_fn(|cx| {
        cx.waker().wake_by_ref();
        if core::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    let (mut future, mut cx) = (pin!(future), Context::from_waker(Waker::noop()));
    let mut polls = (0..100).map(|_| future.as_mut().poll(&mut cx));
    let value = polls.find_map(|poll| if let Poll::Ready(value) = poll { Some(value) } else { None });
    value.expect("it ends within 100 polls")
}
