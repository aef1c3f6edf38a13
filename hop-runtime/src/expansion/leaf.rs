//! Checking what each branch of a clause gives.
//!
//! A branch `leaf` becomes `leaf.__hop_leaf().give(answers)`. No bound on the way mentions the mode
//! unless the mode is at fault, so a handler of several modes reports a mistake once.

use crate::api::awaitable::{Lower, Pure, Suspension};
use crate::api::composite::{Composite, Parts};
use crate::api::escape::Escape;
use crate::api::mismatch::{AnswersWith, NeedsNoReturn};
use crate::api::modal::Modal;
use crate::api::op::Op;
use crate::api::scope::Scope;
use crate::api::susp::Susp;
use crate::machine::Fits;
use crate::machine::{Chain, Lowered};
use crate::modes::Mode;
use crate::protocol::operation::Never;
use crate::protocol::place::Placed;
use crate::row::absent::InClause;
use crate::row::after::After;
use crate::row::search::Within;
use core::marker::PhantomData;

/// What a clause must give: a suspension of an `A` that lasts for `'h` and performs `Row`.
pub struct Answers<'h, A, Row, Tail, M>(PhantomData<fn(&'h (), Row, Tail, M) -> (&'h (), A, Row)>);

impl<A, Row, Tail, M> Clone for Answers<'_, A, Row, Tail, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, Row, Tail, M> Copy for Answers<'_, A, Row, Tail, M> {}

impl<'h, A, Row, Tail, M: Mode> Answers<'h, A, Row, Tail, M> {
    pub(crate) const NEW: Self = Self(PhantomData);

    /// The scope of the clause.
    #[inline(always)]
    #[must_use]
    pub fn scope(self) -> Scope<Row, Tail, M, InClause> {
        Scope::NEW
    }

    /// The answer of a handler without a return clause.
    #[inline(always)]
    pub fn unchanged<Input>(self, value: Input) -> Lowered<'h, A, M>
    where
        After<Input, ()>: NeedsNoReturn<A, Input>,
    {
        <() as NeedsNoReturn<A, Input>>::lowered(Lowered::Value(value))
    }

    /// A clause that performs effects and then gives its answer.
    #[inline(always)]
    pub fn after<F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'h, At: Placed>(
        self,
        clause: F,
        _: At,
    ) -> Lowered<'h, A, M> {
        Lowered::Chain(Chain::flatten::<F, At>(clause))
    }
}

/// A suspension that ends a branch.
pub struct Leaf<C>(C);

impl<C: Suspension> Leaf<C> {
    #[inline(always)]
    pub fn give<'h, A, Row, Tail, M, Proof>(
        self,
        _: Answers<'h, A, Row, Tail, M>,
    ) -> Lowered<'h, A, M>
    where
        C: 'h,
        After<M, ()>: AnswersWith<A, C::Output>,
        After<M, C::Needs>: Within<Row, Tail, InClause, Proof>,
        After<M, C>: Lower<M>,
    {
        <() as AnswersWith<A, C::Output>>::lowered(self.0.lower())
    }
}

/// The end of a branch that does not end.
pub struct Diverged(Never);

impl Diverged {
    pub fn give<'h, A, Row, Tail, M>(self, _: Answers<'h, A, Row, Tail, M>) -> Lowered<'h, A, M> {
        self.0
    }
}

/// What a branch may end with.
#[diagnostic::on_unimplemented(
    message = "a clause must give a suspension, but this is `{Self}`",
    label = "this is not a suspension",
    note = "end with `k.resume(…)`, `pure(answer)` or `susp! {{ … }}`, and do not await that"
)]
pub trait Ends {
    type Leaf;

    fn leaf(self) -> Self::Leaf;
}

#[diagnostic::do_not_recommend]
impl Ends for Never {
    type Leaf = Diverged;

    fn leaf(self) -> Diverged {
        self
    }
}

macro_rules! ends {
    ($(<$($generic:tt),*> $suspension:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generic),*> Ends for $suspension {
            type Leaf = Leaf<Self>;

            #[inline(always)]
            fn leaf(self) -> Leaf<Self> {
                Leaf(self)
            }
        }

        impl<$($generic),*> $suspension {
            #[doc(hidden)]
            #[inline(always)]
            pub fn __hop_awaited(&self) -> Awaited<T> {
                Awaited(PhantomData)
            }
        }
    )*};
}

ends! {
    <T> Pure<T>;
    <E, T, Arguments> Op<E, T, Arguments>;
    <'a, T, E, L, M> Susp<'a, T, E, L, M>;
    <'a, T, E, L, Modes, Source> Modal<'a, T, E, L, Modes, Source>;
}

#[diagnostic::do_not_recommend]
impl<P> Ends for Composite<P> {
    type Leaf = Leaf<Self>;

    #[inline(always)]
    fn leaf(self) -> Leaf<Self> {
        Leaf(self)
    }
}

impl<P: Parts> Composite<P> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __hop_awaited(&self) -> Awaited<P::Output> {
        Awaited(PhantomData)
    }
}

impl<C> Escape<C> {
    #[doc(hidden)]
    pub fn __hop_awaited(&self) -> Awaited<Never> {
        Awaited(PhantomData)
    }
}

/// For a branch that ends in `operand.await`, whose type would be lost if it is `!`.
pub struct Awaited<T>(PhantomData<fn(T) -> T>);

impl<T> Clone for Awaited<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Awaited<T> {}

impl<T> Awaited<T> {
    #[inline(always)]
    pub fn value(self, value: T) -> T {
        value
    }
}

/// The methods for the last expression of a branch. Unlike an argument, a receiver keeps the type `!`.
pub trait IntoLeaf: Sized {
    #[inline(always)]
    fn __hop_leaf(self) -> Self::Leaf
    where
        Self: Ends,
    {
        self.leaf()
    }

    /// For an ordinary future.
    #[inline(always)]
    fn __hop_awaited(&self) -> Awaited<Self::Output>
    where
        Self: IntoFuture,
    {
        Awaited(PhantomData)
    }
}

impl<C> IntoLeaf for C {}
