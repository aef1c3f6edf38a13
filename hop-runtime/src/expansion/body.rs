//! What a body knows of its surroundings, and the check at each `.await`.

use crate::api::awaitable::{Lower, Pure, Suspension};
use crate::api::composite::{Assemble, Composite, Parts};
use crate::api::escape::{Escape, Escapes, Outward};
use crate::api::mixing::RunsIn;
use crate::api::op::{Op, Shape};
use crate::api::scope::Scope;
use crate::api::susp::Susp;
use crate::machine::Fits;
use crate::machine::{Call, Chain, Checked, Enacting, Foreign, Leave, Lowered, Perform, Permit};
use crate::modes::{AwaitsFutures, Mode};
use crate::protocol::place::Placed;
use crate::row::absent::Awaiting;
use crate::row::after::After;
use crate::row::search::{Closed, Has, Listed, Open, Within};
use crate::row::{Async, Label, Nil};
use core::marker::PhantomData;
use core::ops::Deref;

impl<Row, Tail, M, Why, Exit: Outward<Self>> Scope<Row, Tail, M, Why, Exit> {
    /// The scope of the argument of `escape`.
    pub fn outward(self) -> Exit::Scope {
        Exit::SCOPE
    }
}

impl<Row, Tail, M: Mode, Why, Exit> Scope<Row, Tail, M, Why, Exit> {
    /// Expansions call this by its path, so that only the real `suspend` gets a body's future.
    #[inline(always)]
    #[must_use]
    pub fn genuine(self) -> Self {
        self
    }

    /// Boxes a body.
    #[inline(always)]
    pub fn suspend<'a, F: Future + Fits<M> + 'a, At: Placed>(
        self,
        body: F,
        _: At,
    ) -> Susp<'a, F::Output, Row, Nil, M> {
        Susp::new(Chain::running::<F, At>(body))
    }

    /// The same for the body of a function, which `start` makes of its arguments.
    #[inline(always)]
    pub fn call<'a, F: Future + Fits<M> + 'a, At: Placed>(
        self,
        start: impl FnOnce() -> F + Fits<M> + 'a,
        _: At,
    ) -> Susp<'a, F::Output, Row, Nil, M> {
        Susp::new(Chain::calling::<_, F, At>(start))
    }

    /// Gives a body's permit the body's mode.
    #[inline(always)]
    pub fn admit(self, permit: Permit<M>) -> Permit<M> {
        permit
    }

    /// The same row in another mode.
    pub fn in_mode<Other>(self) -> Scope<Row, Tail, Other, Why> {
        Scope::NEW
    }

    /// Gives the branches of an `if` or `match` one type.
    #[inline(always)]
    pub fn unify<'a, C, Proof>(self, branch: C) -> Susp<'a, C::Output, Row, Nil, M>
    where
        C: Lower<M, Output: Fits<M>, Needs: Within<Row, Tail, Why, Proof>> + 'a,
    {
        Susp::new(branch.lower().into_chain())
    }
}

/// Gives the scope of a row that is written to end in `..R`.
///
/// If `R` names known effects, they are part of `Row` like any others, and to find them in the tail
/// as well would be ambiguous. Only if it does not is the method of `Unknown` chosen.
pub struct EndingIn<R, Row, M>(Unknown<R, Row, M>);

pub struct Unknown<R, Row, M>(PhantomData<fn(R, Row, M)>);

impl<R, Row, M> EndingIn<R, Row, M> {
    /// The only value.
    pub const NEW: Self = Self(Unknown(PhantomData));
}

impl<R: Listed, Row, M> EndingIn<R, Row, M> {
    /// The scope.
    #[inline(always)]
    pub fn scope(&self) -> Scope<Row, Closed, M> {
        Scope::NEW
    }
}

impl<R, Row, M> Deref for EndingIn<R, Row, M> {
    type Target = Unknown<R, Row, M>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<R, Row, M> Unknown<R, Row, M> {
    #[inline(always)]
    pub fn scope(&self) -> Scope<Row, Open<R>, M> {
        Scope::NEW
    }
}

/// Makes a block that does not `move` take a value with it, even a `Copy` one.
pub struct Own<T>(pub T);

impl<T> Own<T> {
    /// The value.
    #[inline(always)]
    pub fn take(self) -> T {
        self.0
    }
}

/// Refuses a type in a row that is no effect.
pub const fn label<E: Label>() {}

/// Stands for a function's value in code that never runs, to give `return` and `?` their type.
#[must_use]
pub fn declared<T>() -> T {
    unreachable!("it is called under `if false`")
}

impl<'a, T, E, L, Own: Mode> Susp<'a, T, E, L, Own> {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __hop_enact<Row, Tail, M: Mode, Why, Exit, Proof>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Chain<'a, T, M>>, M>
    where
        After<M, E>: Within<Row, Tail, Why, Proof>,
        After<M, Own>: RunsIn<M, E>,
    {
        Checked::new(Own::convert(self.chain))
    }
}

impl<T> Pure<T> {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __hop_enact<Row, Tail, M: Mode, Why, Exit>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Lowered<'static, T, M>>, M> {
        Checked::new(Lowered::Value(self.run()))
    }
}

impl<E, T, A> Op<E, T, A> {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __hop_enact<Row, Tail, M, Why, Exit, Proof>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Perform<E, T, A, M>>, M>
    where
        A: Shape<E>,
        After<M, A::Needs>: Within<Row, Tail, Why, Proof>,
        After<M, A>: Call<E, T, M>,
    {
        Checked::new(self.0.at())
    }
}

impl<P: Parts> Composite<P> {
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __hop_enact<'a, Row, Tail, M: Mode, Why, Exit, Proof>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Lowered<'a, P::Output, M>>, M>
    where
        P: 'a,
        After<M, P::Needs>: Within<Row, Tail, Why, Proof>,
        After<M, P>: Assemble<M>,
    {
        Checked::new(self.lower())
    }
}

impl<C: Suspension> Escape<C> {
    #[doc(hidden)]
    pub fn __hop_enact<'a, Row, Tail, M: Mode, Why, Exit, Proof>(
        self,
        scope: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Leave<'a, Exit::Answer, M>>, M>
    where
        Exit: Escapes<'a, C, M, Proof>,
    {
        Checked::new(scope.exit.leave(self.0))
    }
}

/// The `.await` of anything that is not hop's own.
pub trait AwaitForeign: Sized {
    /// Checks for [`Async`].
    #[inline(always)]
    fn __hop_enact<Row, Tail, M, Why, Exit, Proof>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
    ) -> After<M::Found, Checked<Foreign<Self::IntoFuture>, M>>
    where
        Self: IntoFuture,
        M: AwaitsFutures,
        After<Self::Output, After<M::Found, Row>>: Has<Async, Awaiting, Proof>,
    {
        Checked::foreign(self.into_future())
    }
}

impl<T> AwaitForeign for T {}
