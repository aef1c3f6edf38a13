//! A call of an operation that has not been performed yet.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mismatch::HandlesBody;
use crate::api::susp::Susp;
use crate::machine::Fits;
use crate::machine::{Call, Installs, Lowered, Packed, Perform, Plain, plain_call};
use crate::modes::{Mode, Once};
use crate::protocol::handler::{Accepts, Handler};
use crate::protocol::operation::{Operation, PlainArgs, PlainOutput, Unerased};
use crate::row::absent::{Handled, OfOperation, Selecting, Widening};
use crate::row::after::After;
use crate::row::search::{Both, Closed, Has, Within};
use crate::row::{Cons, Nil};
use crate::sealed::Sealed;
use core::fmt;

/// A call of an operation of the effect `E` that gives a `T`. Awaiting it performs the operation.
///
/// `Arguments` holds the arguments, in a type that is not part of hop's interface.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Ask { fn ask() -> i32; } }
/// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
///
/// let later: hop::Op<Ask, i32, _> = ask();
/// assert_eq!(susp!(in Ask => later.await + 1).handle(seven()).run(), 8);
/// ```
#[must_use = "an operation does nothing unless it is awaited"]
pub struct Op<E, T, Arguments>(pub(crate) Perform<E, T, Arguments>);

/// A call whose arguments need no erasing.
#[inline(always)]
pub fn plain<'arg, E: Operation<NAME, Form: Unerased>, const NAME: u64>(
    args: PlainArgs<'arg, E, NAME>,
) -> Op<E, PlainOutput<'arg, E, NAME>, Plain<PlainArgs<'arg, E, NAME>, NAME>> {
    Op(plain_call::<E, NAME>(args))
}

/// A call whose arguments are erased once its mode is known.
#[inline(always)]
pub fn packed<E, T, A, Vars, Subs, const NAME: u64>(
    args: A,
) -> Op<E, T, Packed<A, Vars, Subs, NAME>> {
    Op(Packed::call(args))
}

/// What a call of an operation of `E` takes from its sub-computations.
pub trait Shape<E> {
    type Needs;
    type Row;
    type Mode: Mode;
}

impl<E> Shape<E> for () {
    type Needs = Cons<E, Nil>;
    type Row = Cons<E, Nil>;
    type Mode = Once;
}

impl<E, First: Suspension, Rest: Shape<E>> Shape<E> for (First, Rest) {
    type Needs = Both<First::Needs, Rest::Needs>;
    type Row = First::Row;
    type Mode = First::Mode;
}

impl<E, A, const NAME: u64> Shape<E> for Plain<A, NAME> {
    type Needs = Cons<E, Nil>;
    type Row = Cons<E, Nil>;
    type Mode = Once;
}

impl<E, A, Vars, Subs: Shape<E>, const NAME: u64> Shape<E> for Packed<A, Vars, Subs, NAME> {
    type Needs = Subs::Needs;
    type Row = Subs::Row;
    type Mode = Subs::Mode;
}

impl<E, T, A> Op<E, T, A> {
    /// Makes a [`Susp`] of the row and mode that are expected.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Ask { fn ask() -> i32; } }
    ///
    /// let _: Susp<'_, i32, Row![Async, Ask]> = ask().widen();
    /// ```
    #[inline]
    pub fn widen<'a, Wider, M: Mode, Proof>(self) -> Susp<'a, T, Wider, Nil, M>
    where
        Self: 'a,
        A: Shape<E, Needs: Within<Wider, Closed, Widening, Proof>> + Call<E, T, M> + Fits<M>,
    {
        Susp::new(self.0.into_chain())
    }

    /// Makes a [`Susp`] for a parameter whose row ends in a variable, as [`Susp::fit`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Ask { fn ask() -> i32; } }
    ///
    /// fn takes<R>(_: Susp<'_, i32, Row![Ask, ..R]>) {}
    ///
    /// takes(ask().fit());
    /// ```
    #[inline]
    pub fn fit<'a, First, Rest, M: Mode, P, Q>(self) -> Susp<'a, T, Cons<First, Rest>, Nil, M>
    where
        Self: 'a,
        A: Shape<E> + Call<E, T, M> + Fits<M>,
        A::Needs: Within<A::Row, Closed, OfOperation, P>,
        A::Row: Has<First, Selecting, Q, Rest = Rest>,
    {
        Susp::new(self.0.into_chain())
    }

    /// Applies a handler, as [`Susp::handle`] does.
    ///
    /// The call has the row and mode of its first sub-computation. Without one, its row is just `E`
    /// and its mode is `once`.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Ask { fn ask() -> i32; } }
    /// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
    ///
    /// assert_eq!(ask().handle(seven()).run(), 7);
    /// ```
    #[inline]
    pub fn handle<'a, H, P, Q>(
        self,
        handler: H,
    ) -> Susp<
        'a,
        H::Answer,
        <A::Row as Accepts<H, A::Mode, Nil, P>>::Rest,
        H::LatentAfter<Nil>,
        A::Mode,
    >
    where
        Self: 'a,
        A: Shape<E> + Call<E, T, A::Mode> + Fits<A::Mode>,
        A::Needs: Within<A::Row, Closed, OfOperation, Q>,
        A::Row: Accepts<H, A::Mode, Nil, P>,
        H: Handler<A::Mode>,
        After<H::Input, H>: Installs<'a, A::Mode>,
        After<H, ()>: HandlesBody<H::Input, T>,
    {
        Susp::new(<()>::chain(self.0.into_chain()).handle::<H, A::Row>(handler))
    }

    /// Can never be called. It is here for its error message.
    #[doc(hidden)]
    pub fn run(self) -> T
    where
        E: Handled,
    {
        unreachable!("nothing implements `Handled`")
    }
}

impl<E, T, A> Sealed for Op<E, T, A> {}

#[diagnostic::do_not_recommend]
impl<E, T, A: Shape<E>> Suspension for Op<E, T, A> {
    type Output = T;
    type Needs = A::Needs;
    type Row = A::Row;
    type Mode = A::Mode;
}

impl<E, T, A: Shape<E> + Call<E, T, M> + Fits<M>, M: Mode> Lower<M> for Op<E, T, A> {
    #[inline(always)]
    fn lower<'a>(self) -> Lowered<'a, T, M>
    where
        Self: 'a,
    {
        Lowered::Chain(self.0.into_chain())
    }
}

impl<E, T, A: Clone> Clone for Op<E, T, A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E, T, A> fmt::Debug for Op<E, T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Op").finish_non_exhaustive()
    }
}
