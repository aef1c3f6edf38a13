//! Clean-up that may perform effects and wait.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::composite::{Assemble, Composite, Parts, composite};
use crate::api::susp::Susp;
use crate::machine::{Chain, Fits, Lowered, Resource};
use crate::modes::{AwaitsFutures, Mode, Once, Sendable};
use crate::row::search::Both;
use core::marker::PhantomData;

/// Runs `body`, and then `clean_up`, however the body is left.
///
/// ```
/// use hop::effects::{Error, Writer, error, writer};
/// use hop::finally;
/// use hop::prelude::*;
///
/// let body = susp!(in Error<u8>, Writer<&'static str> => {
///     finally(susp! { error::throw(7).await }, writer::tell("closed")).await
/// });
/// let outcome: (Result<(), _>, _) = body.handle(error::to_result()).handle(writer::collect()).run();
/// assert_eq!(outcome, (Err(7), vec!["closed"]));
/// ```
///
/// The clean-up runs where the body did, under the same handlers, and may perform effects and wait.
///
/// | Once the body has started, it | The clean-up |
/// |---|---|
/// | gives a value | runs |
/// | is left by a clause that does not use `k`, or by [`escape`](crate::escape) | runs before that handler answers |
/// | is in a task, a `future!` or a kept continuation whose `cancel()` is awaited | runs |
/// | is resumed several times, in the mode `multi` | runs for each resumption that leaves it |
/// | is in anything else that is dropped, or panics | is dropped, as neither can wait |
///
/// A cancellation never cuts a clean-up short. If the clean-up aborts while another abort waits for it,
/// the one that reaches further out wins, and of two that reach one handler the later.
pub fn finally<Body, CleanUp>(body: Body, clean_up: CleanUp) -> Composite<Finally<Body, CleanUp>>
where
    Body: Suspension,
    CleanUp: Suspension<Output = ()>,
{
    composite(Finally(body, clean_up))
}

#[derive(Clone)]
pub struct Finally<Body, CleanUp>(Body, CleanUp);

impl<Body: Suspension, CleanUp: Suspension> Parts for Finally<Body, CleanUp> {
    type Output = Body::Output;
    type Needs = Both<Body::Needs, CleanUp::Needs>;
    type Row = Body::Row;
    type Mode = Body::Mode;
}

impl<Body, CleanUp, M: Mode> Assemble<M> for Finally<Body, CleanUp>
where
    Body: Lower<M, Output: Fits<M>>,
    CleanUp: Lower<M, Output = ()>,
    (): Fits<M>,
{
    #[inline]
    fn assemble<'a>(self) -> Lowered<'a, Body::Output, M>
    where
        Self: 'a,
    {
        Lowered::Chain(self.0.lower().into_chain().finally(self.1.lower().into_chain()))
    }
}

/// Lends `resource` to `body`, and then gives it to `release`, which runs as the clean-up of
/// [`finally`] does.
///
/// ```
/// use hop::bracket;
/// use hop::effects::{Writer, writer};
/// use hop::prelude::*;
///
/// let body = susp!(in Writer<String> => {
///     bracket(String::from("a"), |text| susp! { text.push('b') }, writer::tell).await
/// });
/// assert_eq!(body.handle(writer::collect()).run().1, ["ab"]);
/// ```
///
/// A `multi` body cannot borrow like this. There, give [`finally`] a clone for each part.
pub fn bracket<'a, R, T, E, L, M, Release>(
    resource: R,
    body: impl for<'r> FnOnce(&'r mut Resource<'a, R>) -> Susp<'r, T, E, L, M>,
    release: impl FnOnce(R) -> Release + Fits<M> + 'a,
) -> Composite<Bracket<'a, T, E, Release::Needs, M>>
where
    R: Fits<M> + 'a,
    T: Fits<M>,
    M: Lends,
    Release: Lower<M, Output = ()> + 'a,
{
    let chain = Chain::bracket(resource, |lent| body(lent).chain, release, Release::lower);
    composite(Bracket(chain, PhantomData))
}

/// A mode whose bodies can borrow across an `.await`.
#[diagnostic::on_unimplemented(
    message = "`bracket` cannot lend its resource in the mode `{Self}`",
    label = "a copy of the body would borrow the same resource",
    note = "use `finally`, and give the body and the clean-up a clone of the resource each"
)]
pub trait Lends: Mode + AwaitsFutures {}

#[diagnostic::do_not_recommend]
impl Lends for Once {}
#[diagnostic::do_not_recommend]
impl Lends for Sendable {}

pub struct Bracket<'a, T, E, Needs, M>(Chain<'a, T, M>, PhantomData<Both<E, Needs>>);

impl<T, E, Needs, M: Mode> Parts for Bracket<'_, T, E, Needs, M> {
    type Output = T;
    type Needs = Both<E, Needs>;
    type Row = E;
    type Mode = M;
}

impl<T, E, Needs, M: Mode> Assemble<M> for Bracket<'_, T, E, Needs, M> {
    #[inline]
    fn assemble<'a>(self) -> Lowered<'a, T, M>
    where
        Self: 'a,
    {
        Lowered::Chain(self.0)
    }
}
