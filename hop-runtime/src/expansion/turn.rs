//! The typed tokens that the code of a clause works with.

use crate::api::continuation::InPlace;
use crate::expansion::leaf::Answers;
use crate::expansion::opener::Opener;
use crate::machine::Fits;
use crate::machine::{Keep, Lowered, Outcome, Reply};
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Operation, Output};
use std::marker::PhantomData;

/// The name of an operation.
pub struct Name<const NAME: u64>;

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
        Answers::NEW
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
        <H::Effect as Operation<NAME>>::Gives,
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
        Answers::NEW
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
pub fn reply_later<'site, 'h, P, T, A, Site, M: Mode, Gives, F>(
    _: InPlace<'site, 'h, T, A, P, Site, M, Gives>,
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
