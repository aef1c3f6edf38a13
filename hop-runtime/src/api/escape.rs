//! Leaving a resumption.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mismatch::AnswersWith;
use crate::api::scope::{NoExit, Scope};
use crate::machine::{Exit, Leave};
use crate::modes::Mode;
use crate::row::absent::InClause;
use crate::row::search::Within;
use core::marker::PhantomData;

/// A call of [`escape`] that has not been awaited yet.
///
/// ```
/// let _: hop::Escape<_> = hop::escape(hop::pure(1));
/// ```
#[derive(Clone, Debug)]
#[must_use = "`escape` does nothing unless it is awaited"]
pub struct Escape<C>(pub(crate) C);

/// Leaves a resumption: drops the handler's body, and lets `answer` give the handler's answer.
///
/// It is awaited inside a `susp!` that is written in the arguments of `resume`. `answer` runs
/// outside the handler, as a clause does. The `.await` has type `!`.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Guard { fn require(condition: Susp<bool>); } }
///
/// handler! {
///     fn guarded<A>() handles Guard: A -> Option<A> {
///         require(condition), k => k.resume(susp! {
///             if !condition.await {
///                 escape(pure(None)).await
///             }
///         }),
///         return x => pure(Some(x)),
///     }
/// }
///
/// let body = susp!(in Guard => {
///     require(pure(false)).await;
///     "not reached"
/// });
/// assert_eq!(body.handle(guarded()).run(), None);
/// ```
pub fn escape<C: Suspension>(answer: C) -> Escape<C> {
    Escape(answer)
}

/// An exit to a handler whose clauses have the row `Outer`, which ends in `Tail`.
pub struct ExitTo<'a, A, Outer, Tail, M>(Exit<'a, A, M>, PhantomData<fn(Outer, Tail) -> Outer>);

impl<'a, A, Outer, Tail, M> ExitTo<'a, A, Outer, Tail, M> {
    pub(crate) fn new(exit: Exit<'a, A, M>) -> Self {
        Self(exit, PhantomData)
    }
}

impl<A, Outer, Tail, M> Clone for ExitTo<'_, A, Outer, Tail, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, Outer, Tail, M> Copy for ExitTo<'_, A, Outer, Tail, M> {}

/// The scope in which the answer of an `escape` runs, seen from the scope `Around`.
pub trait Outward<Around> {
    type Scope;
    const SCOPE: Self::Scope;
}

impl<Row, Tail, M, Why> Outward<Scope<Row, Tail, M, Why>> for NoExit {
    type Scope = Scope<Row, Tail, M, Why>;
    const SCOPE: Self::Scope = Scope::NEW;
}

impl<A, Outer, Tail, M, Around> Outward<Around> for ExitTo<'_, A, Outer, Tail, M> {
    type Scope = Scope<Outer, Tail, M, InClause>;
    const SCOPE: Self::Scope = Scope::NEW;
}

#[diagnostic::on_unimplemented(
    message = "`escape` is used outside a resumption",
    label = "there is no resumption to leave",
    note = "write it, by that name, in a `susp!` among the arguments of `k.resume(…)`; a clause itself just gives its answer"
)]
pub trait Escapes<'a, C, M, Proof> {
    type Answer;

    fn leave(self, answer: C) -> Leave<'a, Self::Answer, M>;
}

impl<'a, A, Outer, Tail, M: Mode, C, Proof> Escapes<'a, C, M, Proof>
    for ExitTo<'a, A, Outer, Tail, M>
where
    C: Lower<M, Needs: Within<Outer, Tail, InClause, Proof>> + 'a,
    (): AnswersWith<A, C::Output>,
{
    type Answer = A;

    fn leave(self, answer: C) -> Leave<'a, A, M> {
        self.0.with(<()>::lowered(answer.lower()))
    }
}
