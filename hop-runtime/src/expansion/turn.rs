//! What the code of a clause makes of its token.

use crate::api::continuation::{Continuation, InPlace};
use crate::expansion::leaf::Answers;
use crate::expansion::opener::Opener;
use crate::machine::{Captured, Fits, Lowered, Outcome, Reply, ResultOf};
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use crate::protocol::operation::Operation;
use crate::protocol::place::Placed;
use crate::protocol::turn::{Ending, Turn};

pub type SiteOf<'site, H, M, const NAME: u64> =
    <<H as Handler<M>>::Effect as Operation<NAME>>::Site<'site, <H as Handler<M>>::Site>;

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

    /// The `k` of a clause that captures.
    #[inline(always)]
    pub fn continuation<'k, T, A, P>(
        &self,
        captured: Captured<'site, 'k, T, A, P, M>,
    ) -> Continuation<'site, 'k, T, A, P, SiteOf<'site, H, M, NAME>, H::Outer<'h>, M> {
        Continuation::new(captured)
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

impl<'h, H: Handler<M>, M: Mode> Ending<'h, H, M> {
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
pub fn reply_later<'site, 'h, P, T, A, Site, M: Mode, Gives, F, At: Placed>(
    _: InPlace<'site, 'h, T, A, P, Site, M, Gives>,
    clause: F,
    _: At,
) -> Reply<'site, 'h, P, T, A, M>
where
    F: Future<Output = Reply<'site, 'h, P, T, A, M>> + Fits<M> + 'site,
{
    Reply::later::<F, At>(clause)
}

/// A capturing clause that is done with the call site.
#[inline(always)]
pub fn answer_now<'site, 'h, A, M: Mode>(answer: Lowered<'h, A, M>) -> Outcome<'site, 'h, A, M> {
    Outcome::now(answer)
}

/// A capturing clause that performs effects while it still has the call site.
#[inline(always)]
pub fn answer_later<'site, 'h, A, M: Mode, F, At: Placed>(
    clause: F,
    _: At,
) -> Outcome<'site, 'h, A, M>
where
    F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'site,
{
    Outcome::later::<F, At>(clause)
}
