//! A program that awaits a future in each place where one can be awaited.

use futures::future::BoxFuture;
use hop::prelude::*;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex};

pub type Job = BoxFuture<'static, u32>;

#[derive(Clone, Copy, Debug)]
pub enum Place {
    Body,
    SubComputation,
    /// A clause that resumes last.
    InPlaceClause,
    /// A clause that holds its continuation meanwhile.
    CapturingClause,
    Resumption,
}

pub const PLACES: [Place; 5] = [
    Place::Body,
    Place::SubComputation,
    Place::InPlaceClause,
    Place::CapturingClause,
    Place::Resumption,
];

effect! {
    pub Wait {
        fn scoped<A>(body: Susp<A>) -> A;
        fn in_place(job: Job) -> u32;
        fn capturing(job: Job) -> u32;
        fn in_resumption(job: Job) -> u32;
    }
}

handler! {
    #[modes(once, sendable)]
    pub fn waiter<A>(guard: Guard) handles Wait: A -> A uses Async {
        scoped(body), k => k.resume(guard, body),
        in_place(job), k => {
            let value = job.await;
            k.resume(guard, pure(value))
        }
        capturing(job), k => {
            let value = job.await;
            let answer = k.resume(guard, pure(value)).await;
            pure(answer)
        }
        in_resumption(job), k => k.resume(guard, susp! { job.await }),
    }
}

/// Awaits each job at its place, under `depth` further calls, and adds up their values.
#[effectful(Wait, Async; sendable)]
pub async fn work(drops: &Drops, depth: u32, jobs: Vec<(Place, Job)>) -> u32 {
    let _guard = drops.guard(depth);
    if depth > 0 {
        return work(drops, depth - 1, jobs).await;
    }
    let mut sum = 0;
    for (place, job) in jobs {
        sum += match place {
            Place::Body => job.await,
            Place::SubComputation => scoped(susp! { job.await }).await,
            Place::InPlaceClause => in_place(job).await,
            Place::CapturingClause => capturing(job).await,
            Place::Resumption => in_resumption(job).await,
        };
    }
    sum
}

/// The name of the handler's guard. A call's is its distance from the innermost one.
pub const HANDLER: u32 = u32::MAX;

/// [`work`], under its handler.
#[effectful(Async; sendable)]
pub async fn program(drops: Drops, depth: u32, jobs: Vec<(Place, Job)>) -> u32 {
    work(&drops, depth, jobs).handle(waiter(drops.guard(HANDLER))).await
}

pub fn in_each_place(mut job: impl FnMut() -> Job) -> Vec<(Place, Job)> {
    PLACES.map(|place| (place, job())).into()
}

/// The names of the guards that have been dropped, in order.
#[derive(Clone, Default)]
pub struct Drops(Arc<Mutex<Vec<u32>>>);

impl Drops {
    pub fn guard(&self, name: u32) -> Guard {
        Guard(self.clone(), name)
    }

    pub fn seen(&self) -> Vec<u32> {
        self.0.lock().unwrap().clone()
    }

    /// Asserts that each guard of a [`program`] was dropped once, and the calls' innermost first.
    #[track_caller]
    pub fn assert_complete(&self, depth: u32) {
        let (handlers, calls): (Vec<_>, Vec<_>) =
            self.seen().into_iter().partition(|name| *name == HANDLER);
        assert_eq!((handlers.len(), calls), (1, (0..=depth).collect()));
    }
}

pub struct Guard(Drops, u32);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.0.lock().unwrap().push(self.1);
    }
}

/// Gives the value of `future`, and how often it was polled.
pub async fn counting_polls<F: IntoFuture>(future: F) -> (F::Output, u32) {
    let (mut future, mut polls) = (pin!(future.into_future()), 0);
    let value = poll_fn(|cx| {
        polls += 1;
        future.as_mut().poll(cx)
    })
    .await;
    (value, polls)
}
