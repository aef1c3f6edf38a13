//! A suspension that is made of others, and has all their effects.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mismatch::HandlesBody;
use crate::api::susp::Susp;
use crate::machine::{Fits, Installs, Lowered, Task};
use crate::modes::Mode;
use crate::protocol::handler::{Accepts, Handler};
use crate::row::absent::{OfOperation, Running, Selecting, Widening};
use crate::row::after::After;
use crate::row::search::{Closed, Has, Within};
use crate::row::{Async, Cons, Nil};
use crate::sealed::Sealed;
use core::fmt;

/// What [`finally`](crate::finally), [`bracket`](crate::bracket) and the functions of
/// `hop::concurrent` give: a suspension with the effects of all its parts.
///
/// It is awaited or passed on like any [`Suspension`], and then takes the mode of the code around it.
/// On its own it has the row and mode of its first part.
///
/// ```
/// use hop::prelude::*;
///
/// let both: hop::Composite<_> = hop::finally(susp! { 1 }, pure(()));
/// assert_eq!(both.run(), 1);
/// ```
#[derive(Clone)]
#[must_use = "a suspension does nothing unless it is awaited, resumed with or run"]
pub struct Composite<P>(P);

/// The types of a [`Composite`], as in [`Suspension`].
#[doc(hidden)]
pub trait Parts {
    type Output;
    type Needs;
    type Row;
    type Mode: Mode;
}

/// Parts that can be put together in the mode `M`.
#[diagnostic::on_unimplemented(
    message = "this cannot run in the mode `{M}`",
    label = "its branches are futures, which cannot be cloned",
    note = "`join`, `race` and `all` take the modes `once` and `sendable`; in `multi`, await the parts one by one"
)]
#[doc(hidden)]
pub trait Assemble<M>: Parts {
    fn assemble<'a>(self) -> Lowered<'a, Self::Output, M>
    where
        Self: 'a;
}

#[inline(always)]
#[doc(hidden)]
pub fn composite<P: Parts>(parts: P) -> Composite<P> {
    Composite(parts)
}

/// A part as a suspension of any row. The composite's `Needs` account for its effects.
#[inline(always)]
pub fn part<'a, C: Lower<M, Output: Fits<M>> + 'a, Row, M: Mode>(
    part: C,
) -> Susp<'a, C::Output, Row, Nil, M> {
    Susp::new(part.lower().into_chain())
}

type Handled<'a, P, H, Proof> = Susp<
    'a,
    <H as Handler<<P as Parts>::Mode>>::Answer,
    <<P as Parts>::Row as Accepts<H, <P as Parts>::Mode, Nil, Proof>>::Rest,
    <H as Handler<<P as Parts>::Mode>>::LatentAfter<Nil>,
    <P as Parts>::Mode,
>;

impl<P: Parts> Composite<P> {
    /// Makes a [`Susp`] of the row and mode that are expected.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// let _: Susp<'_, i32, Row![Async]> = hop::finally(pure(1), pure(())).widen();
    /// ```
    #[inline]
    pub fn widen<'a, Wider, M: Mode, Proof>(self) -> Susp<'a, P::Output, Wider, Nil, M>
    where
        P: Assemble<M, Output: Fits<M>, Needs: Within<Wider, Closed, Widening, Proof>> + 'a,
    {
        part(self)
    }

    /// Makes a [`Susp`] for a parameter whose row ends in a variable, as [`Susp::fit`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// fn takes<R>(_: Susp<'_, i32, Row![Async, ..R]>) {}
    ///
    /// takes(hop::finally(susp!(in Async => 1), pure(())).fit());
    /// ```
    #[inline]
    pub fn fit<'a, First, Rest, M: Mode, Proof, Q>(
        self,
    ) -> Susp<'a, P::Output, Cons<First, Rest>, Nil, M>
    where
        P: Assemble<M, Output: Fits<M>> + 'a,
        P::Needs: Within<P::Row, Closed, OfOperation, Proof>,
        P::Row: Has<First, Selecting, Q, Rest = Rest>,
    {
        part(self)
    }

    /// Applies a handler, as [`Susp::handle`] does.
    ///
    /// ```
    /// use hop::effects::writer::{self, tell};
    ///
    /// assert_eq!(hop::finally(tell(1), tell(2)).handle(writer::collect()).run(), ((), vec![1, 2]));
    /// ```
    #[inline]
    pub fn handle<'a, H, Proof, Q>(self, handler: H) -> Handled<'a, P, H, Proof>
    where
        P: Assemble<<P as Parts>::Mode, Output: Fits<<P as Parts>::Mode>> + 'a,
        P::Needs: Within<P::Row, Closed, OfOperation, Q>,
        P::Row: Accepts<H, P::Mode, Nil, Proof>,
        H: Handler<P::Mode>,
        After<H::Input, H>: Installs<'a, P::Mode>,
        After<H, ()>: HandlesBody<H::Input, P::Output>,
    {
        part::<_, P::Row, _>(self).handle(handler)
    }

    /// Runs it, if no part has effects.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// assert_eq!(hop::finally(pure(1), pure(())).run(), 1);
    /// ```
    #[inline]
    #[track_caller]
    pub fn run<Proof>(self) -> P::Output
    where
        P: Assemble<<P as Parts>::Mode, Output: Fits<<P as Parts>::Mode>>,
        P::Needs: Within<Nil, Closed, Running, Proof>,
    {
        Task::run(self.0.assemble().into_chain())
    }

    /// Makes a future for ordinary async code, if no part has another effect than [`Async`].
    ///
    /// ```
    /// use hop::concurrent::all;
    /// use hop::prelude::*;
    ///
    /// let squares = all((1..=3).map(|n| susp!(move => n * n)), 2).into_future();
    /// assert_eq!(futures::executor::block_on(squares), [1, 4, 9]);
    /// ```
    #[inline]
    pub fn into_future<'a, Proof>(self) -> Task<'a, P::Output, P::Mode>
    where
        P: Assemble<<P as Parts>::Mode, Output: Fits<<P as Parts>::Mode>> + 'a,
        P::Needs: Within<Cons<Async, Nil>, Closed, Running, Proof>,
    {
        Task::new(self.0.assemble().into_chain())
    }
}

impl<P> Sealed for Composite<P> {}

#[diagnostic::do_not_recommend]
impl<P: Parts> Suspension for Composite<P> {
    type Output = P::Output;
    type Needs = P::Needs;
    type Row = P::Row;
    type Mode = P::Mode;
}

impl<P: Assemble<M>, M> Lower<M> for Composite<P> {
    #[inline(always)]
    fn lower<'a>(self) -> Lowered<'a, P::Output, M>
    where
        Self: 'a,
    {
        self.0.assemble()
    }
}

impl<P> fmt::Debug for Composite<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Composite").finish_non_exhaustive()
    }
}
