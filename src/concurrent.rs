//! Running suspensions side by side, under the same handlers and on any executor.
//!
//! ```
//! use hop::concurrent::join;
//! use hop::effects::{State, state};
//! use hop::prelude::*;
//!
//! #[effectful(State<u32>, Async)]
//! async fn count(reply: impl Future<Output = u32>) {
//!     let more = reply.await;
//!     state::modify(|total| *total += more).await;
//! }
//!
//! let body = susp!(in State<u32>, Async => join(count(async { 1 }), count(async { 2 })).await);
//! assert_eq!(futures::executor::block_on(body.handle(state::with(0)).into_future()).1, 3);
//! ```
//!
//! Each function needs the effect [`Async`], and the mode `once` or `sendable`. All three cancel in
//! order: a branch that loses, or whose sibling aborts, runs its [clean-up](crate::finally) before
//! the code around goes on. For any other combinator, write [`future!`](crate::future).

use crate::__private::{Assemble, Both, Jobs, Lower, Lowered, Parts, composite, part};
use crate::prelude::*;
use crate::{Composite, Suspension, future};
use alloc::vec::Vec;
use futures_util::future::{Either, select};

/// Runs both, and gives both values.
///
/// ```
/// use hop::concurrent::join;
/// use hop::prelude::*;
///
/// let body = susp!(in Async => join(susp! { 1 }, pure('a')).await);
/// assert_eq!(futures::executor::block_on(body.into_future()), (1, 'a'));
/// ```
pub fn join<A: Suspension, B: Suspension>(first: A, second: B) -> Composite<parts::Join<A, B>> {
    composite(parts::Join(first, second))
}

/// Runs both until one gives its value, cancels the other, and gives that value. `first` is polled first.
///
/// If the loser is in a clause that has its handler's parameters, that clause ends first, however long it
/// takes. A clause of a handler with only `#[shared]` parameters is cut short, and so is any resumption.
///
/// ```
/// use hop::concurrent::race;
/// use hop::prelude::*;
///
/// let body = susp!(in Async => race(susp! { std::future::pending().await }, pure(2)).await);
/// assert_eq!(futures::executor::block_on(body.into_future()), 2);
/// ```
pub fn race<A: Suspension, B: Suspension<Output = A::Output>>(
    first: A,
    second: B,
) -> Composite<parts::Race<A, B>> {
    composite(parts::Race(first, second))
}

/// Runs at most `limit` of the `jobs` at a time, and gives their values in the order of the jobs.
///
/// A job is taken from the iterator as soon as there is room for it. `usize::MAX` sets no limit.
///
/// ```
/// use hop::concurrent::all;
/// use hop::prelude::*;
///
/// let body = susp!(in Async => all((1..=3).map(|n| susp! { n * n }), 2).await);
/// assert_eq!(futures::executor::block_on(body.into_future()), [1, 4, 9]);
/// ```
///
/// # Panics
///
/// If `limit` is zero.
#[track_caller]
pub fn all<I: IntoIterator<Item: Suspension>>(
    jobs: I,
    limit: usize,
) -> Composite<parts::All<I::IntoIter>> {
    assert!(limit > 0, "hop: `all` with a limit of zero would never end; give it at least one");
    composite(parts::All(jobs.into_iter(), limit))
}

mod parts {
    pub struct Join<A, B>(pub(super) A, pub(super) B);
    pub struct Race<A, B>(pub(super) A, pub(super) B);
    pub struct All<I>(pub(super) I, pub(super) usize);
}

impl<A: Suspension, B: Suspension> Parts for parts::Join<A, B> {
    type Output = (A::Output, B::Output);
    type Needs = Both<Row![Async], Both<A::Needs, B::Needs>>;
    type Row = A::Row;
    type Mode = A::Mode;
}

impl<A: Suspension, B: Suspension> Parts for parts::Race<A, B> {
    type Output = A::Output;
    type Needs = Both<Row![Async], Both<A::Needs, B::Needs>>;
    type Row = A::Row;
    type Mode = A::Mode;
}

impl<I: Iterator<Item = C>, C: Suspension> Parts for parts::All<I> {
    type Output = Vec<C::Output>;
    type Needs = Both<Row![Async], C::Needs>;
    type Row = C::Row;
    type Mode = C::Mode;
}

type Job<'a, T, M> = Susp<'a, T, Row![Async], Row![], M>;

#[effectful(Async; M in once, sendable; crate = crate)]
async fn both<A, B, M>(first: Job<'_, A, M>, second: Job<'_, B, M>) -> (A, B) {
    futures_util::future::join(future! { first.await }, future! { second.await }).await
}

#[effectful(Async; M in once, sendable; crate = crate)]
async fn sooner<T, M>(first: Job<'_, T, M>, second: Job<'_, T, M>) -> T {
    let (Either::Left((value, loser)) | Either::Right((value, loser))) =
        select(future! { first.await }, future! { second.await }).await;
    loser.cancel().await;
    value
}

macro_rules! assemble {
    ($mode:ident, $Mode:ident, $Bound:ident) => {
        mod $mode {
            use super::*;

            #[effectful(Async; $mode; crate = crate)]
            async fn all<I, C>(jobs: I, limit: usize) -> Vec<C::Output>
            where
                I: Iterator<Item = C> + $Bound,
                C: Lower<$Mode, Output: $Bound>,
            {
                let at_once = jobs.size_hint().0.min(limit);
                let (mut started, mut values) = (Jobs::with_capacity(at_once), Vec::with_capacity(at_once));
                let mut jobs = jobs.fuse();
                loop {
                    while started.running() < limit {
                        let Some(job) = jobs.next().map(part::<_, Row![Async], $Mode>) else {
                            break;
                        };
                        started.push(values.len(), future!(@__hop_as_it_is job));
                        values.push(None);
                    }
                    let Some((index, value)) = started.ended().await else { break };
                    values[index] = Some(value);
                }
                values.into_iter().map(|value| value.expect("each job has ended")).collect()
            }

            impl<A: Lower<$Mode, Output: $Bound>, B: Lower<$Mode, Output: $Bound>> Assemble<$Mode>
                for parts::Join<A, B>
            {
                fn assemble<'a>(self) -> Lowered<'a, Self::Output, $Mode>
                where
                    Self: 'a,
                {
                    both::<_, _, $Mode>(part(self.0), part(self.1)).lower()
                }
            }

            impl<A: Lower<$Mode, Output: $Bound>, B: Lower<$Mode, Output = A::Output>>
                Assemble<$Mode> for parts::Race<A, B>
            {
                fn assemble<'a>(self) -> Lowered<'a, Self::Output, $Mode>
                where
                    Self: 'a,
                {
                    sooner::<_, $Mode>(part(self.0), part(self.1)).lower()
                }
            }

            impl<I: Iterator<Item: Lower<$Mode, Output: $Bound>> + $Bound> Assemble<$Mode>
                for parts::All<I>
            {
                fn assemble<'a>(self) -> Lowered<'a, Self::Output, $Mode>
                where
                    Self: 'a,
                {
                    all(self.0, self.1).lower()
                }
            }
        }
    };
}

assemble!(once, Once, Sized);
assemble!(sendable, Sendable, Send);
