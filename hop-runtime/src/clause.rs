//! The typed tokens that the code of a clause works with.

use crate::continuation::InPlace;
use crate::handler::Handler;
use crate::machine::{Chain, Keep, Lowered, Outcome, Reply};
use crate::mode::{Fits, Mode};
use crate::op::Op;
use crate::operation::{CoveredBy, Never, Opener, Operation, Output, Takes};
use crate::row::Nil;
use crate::row::absent::InClause;
use crate::row::search::Within;
use crate::scope::Scope;
use crate::susp::Susp;
use crate::suspension::{Lower, Pure, Suspension};
use std::marker::PhantomData;

/// The name of an operation. Each check of a clause's heading gives it as an associated type, so
/// that after one error the compiler checks no further.
pub struct Name<const NAME: u64>;

/// Passes the name on, if the clause has the right number of patterns.
#[must_use]
pub const fn arity<E: Takes<NAME, Count>, Count, const NAME: u64>(_: Name<NAME>) -> E::Name {
    E::NAME
}

/// Refuses a handler that lacks a clause.
pub const fn exhaustive<E: CoveredBy<Clauses>, Clauses>() {}

/// Refuses a use of argument number `N` in code that may outlast the call site.
pub trait Outlasts<const NAME: u64, const N: usize> {}

pub type SiteOf<'site, H, M, const NAME: u64> =
    <<H as Handler<M>>::Effect as Operation<NAME>>::Site<'site, <H as Handler<M>>::Site>;

type ResultOf<'arg, 'site, H, M, const NAME: u64> =
    Output<'arg, 'site, <H as Handler<M>>::Effect, NAME, M>;

pub type ReplyOf<'arg, 'site, 'h, H, M, const NAME: u64> = Reply<
    'site,
    'h,
    <H as Handler<M>>::Params,
    ResultOf<'arg, 'site, H, M, NAME>,
    <H as Handler<M>>::Answer,
    M,
>;

pub type ContinuationOf<'arg, 'site, 'h, H, M, const NAME: u64> =
    <<H as Handler<M>>::Keep as Keep>::Continuation<
        'site,
        'h,
        ResultOf<'arg, 'site, H, M, NAME>,
        <H as Handler<M>>::Answer,
        <H as Handler<M>>::Params,
        SiteOf<'site, H, M, NAME>,
        <H as Handler<M>>::Outer<'h>,
        M,
    >;

type Invariant<T> = PhantomData<fn(T) -> T>;

/// One run of an operation's clause.
pub struct Turn<'arg, 'site, 'h, H, M, const NAME: u64>(
    Invariant<(&'arg (), &'site (), &'h (), H, M)>,
);

impl<H, M, const NAME: u64> Turn<'_, '_, '_, H, M, NAME> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'arg, 'site, 'h, H: Handler<M, Effect: Operation<NAME>>, M: Mode, const NAME: u64>
    Turn<'arg, 'site, 'h, H, M, NAME>
{
    /// For the arguments.
    #[inline(always)]
    #[must_use]
    pub fn opener(&self) -> Opener<SiteOf<'site, H, M, NAME>> {
        Opener::NEW
    }

    /// For the answer.
    #[inline(always)]
    #[must_use]
    pub fn answers(&self) -> Answers<'h, H::Answer, H::Outer<'h>, H::Tail, M> {
        Answers(PhantomData)
    }

    /// The `k` of a clause that runs in place.
    #[inline(always)]
    #[must_use]
    pub fn in_place(
        &self,
    ) -> InPlace<
        'site,
        'h,
        ResultOf<'arg, 'site, H, M, NAME>,
        H::Answer,
        H::Params,
        SiteOf<'site, H, M, NAME>,
        M,
    > {
        InPlace::NEW
    }
}

/// One run of the return clause.
pub struct Ending<'h, H, M>(Invariant<(&'h (), H, M)>);

impl<'h, H: Handler<M>, M: Mode> Ending<'h, H, M> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }

    /// For the answer.
    #[inline(always)]
    #[must_use]
    pub fn answers(&self) -> Answers<'h, H::Answer, H::Outer<'h>, H::Tail, M> {
        Answers(PhantomData)
    }
}

/// Checks what a clause gives: a suspension of an `A` that lasts for `'h` and performs `Row`.
pub struct Answers<'h, A, Row, Tail, M>(PhantomData<fn(&'h (), Row, Tail, M) -> (&'h (), A, Row)>);

impl<A, Row, Tail, M> Clone for Answers<'_, A, Row, Tail, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, Row, Tail, M> Copy for Answers<'_, A, Row, Tail, M> {}

impl<'h, A, Row, Tail, M: Mode> Answers<'h, A, Row, Tail, M> {
    /// The scope of the clause.
    #[inline(always)]
    #[must_use]
    pub fn scope(self) -> Scope<Row, Tail, M, InClause> {
        Scope::NEW
    }

    /// Checks one branch of the clause.
    #[inline(always)]
    pub fn give<C, Proof>(self, leaf: Leaf<C>) -> Lowered<'h, A, M>
    where
        C: Answer<A, M, Needs: Within<Row, Tail, InClause, Proof>> + 'h,
    {
        leaf.0.answer()
    }

    /// For a branch that ends in `operand.await`, whose type would be lost if it is `!`.
    #[inline(always)]
    pub fn awaiting<C: Suspension>(self, _operand: &C) -> fn(C::Output) -> Leaf<C::Output> {
        Leaf
    }

    /// The answer of a handler without a return clause.
    #[inline(always)]
    pub fn unchanged<Input>(self, value: Input) -> Lowered<'h, A, M>
    where
        A: NeedsNoReturn<Input>,
    {
        Lowered::Value(A::same(value))
    }

    /// A clause that performs effects and then gives its answer.
    #[inline(always)]
    pub fn after<F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'h>(
        self,
        clause: F,
    ) -> Lowered<'h, A, M> {
        Lowered::Chain(Chain::flatten(clause))
    }
}

/// The last expression of a branch of a clause. Unlike an argument, a receiver keeps the type `!`.
pub struct Leaf<C>(C);

/// Makes a `Leaf`.
pub trait IntoLeaf: Sized {
    /// Wraps the expression.
    #[inline(always)]
    fn __hop_leaf(self) -> Leaf<Self> {
        Leaf(self)
    }
}

impl<C> IntoLeaf for C {}

/// What a branch of a clause may end with: a suspension, or an expression that does not end.
#[diagnostic::on_unimplemented(
    message = "a clause must give a suspension, but this is `{Self}`",
    label = "this is not a suspension",
    note = "end with `k.resume(…)`, `pure(answer)` or `susp! {{ … }}`"
)]
pub trait Answer<A, M> {
    type Needs;

    fn answer<'h>(self) -> Lowered<'h, A, M>
    where
        Self: 'h;
}

macro_rules! answers {
    ($(<$($generic:tt),*> $suspension:ty;)*) => {$(
        impl<$($generic,)* A, M> Answer<A, M> for $suspension
        where
            Self: Lower<M>,
            A: AnswersWith<<Self as Suspension>::Output>,
        {
            type Needs = <Self as Suspension>::Needs;

            #[inline(always)]
            fn answer<'h>(self) -> Lowered<'h, A, M>
            where
                Self: 'h,
            {
                A::same(self.lower())
            }
        }
    )*};
}

answers! {
    <T> Pure<T>;
    <E, T, Arguments> Op<E, T, Arguments>;
    <'a, T, E, L, Own> Susp<'a, T, E, L, Own>;
}

#[diagnostic::do_not_recommend]
impl<A, M> Answer<A, M> for Never {
    type Needs = Nil;

    fn answer<'h>(self) -> Lowered<'h, A, M> {
        self
    }
}

#[diagnostic::on_unimplemented(
    message = "the handler answers with `{Self}`, but this gives `{Given}`",
    label = "expected a suspension that gives `{Self}`",
    note = "each clause gives the type after `->` in the handler's signature"
)]
pub trait AnswersWith<Given>: Sized {
    fn same<M>(given: Lowered<'_, Given, M>) -> Lowered<'_, Self, M>;
}

#[diagnostic::do_not_recommend]
impl<A> AnswersWith<A> for A {
    #[inline(always)]
    fn same<M>(given: Lowered<'_, A, M>) -> Lowered<'_, A, M> {
        given
    }
}

#[diagnostic::on_unimplemented(
    message = "this handler needs a return clause, to turn the body's `{Input}` into its answer `{Self}`",
    label = "the answer is not the body's value",
    note = "add `return x => pure(…)`"
)]
pub trait NeedsNoReturn<Input> {
    fn same(value: Input) -> Self;
}

#[diagnostic::do_not_recommend]
impl<A> NeedsNoReturn<A> for A {
    #[inline(always)]
    fn same(value: A) -> A {
        value
    }
}

/// An in-place clause that does not resume.
#[inline(always)]
pub fn abort<'site, 'h, P, T, A, M: Mode>(
    answer: Lowered<'h, A, M>,
) -> Reply<'site, 'h, P, T, A, M> {
    Reply::abort(answer)
}

/// An in-place clause that performs effects first.
#[inline(always)]
pub fn reply_later<'site, 'h, P, T, A, Site, M: Mode, F>(
    _: InPlace<'site, 'h, T, A, P, Site, M>,
    clause: F,
) -> Reply<'site, 'h, P, T, A, M>
where
    F: Future<Output = Reply<'site, 'h, P, T, A, M>> + Fits<M> + 'site,
{
    Reply::later(clause)
}

/// A capturing clause that is done with the call site.
#[inline(always)]
pub fn answer_now<'site, 'h, A, M: Mode>(answer: Lowered<'h, A, M>) -> Outcome<'site, 'h, A, M> {
    Outcome::now(answer)
}

/// A capturing clause that performs effects while it still has the call site.
#[inline(always)]
pub fn answer_later<'site, 'h, A, M: Mode, F>(clause: F) -> Outcome<'site, 'h, A, M>
where
    F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'site,
{
    Outcome::later(clause)
}
