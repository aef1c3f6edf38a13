//! What `handler!` implements, and the typing rule for applying a handler.

use crate::modes::{Mode, Once};
use crate::protocol::listed::Serves;
use crate::row::absent::{ForHandler, ForUses};
use crate::row::label::Effect;
use crate::row::search::{Closed, Has, Open, Provided, Remove};
use crate::sealed::Seal;

/// What `handler!` implements for each of its modes.
#[diagnostic::on_unimplemented(
    message = "this is not a handler for suspensions of mode `{M}`",
    label = "expected a handler that supports `{M}`",
    note = "call a function declared with `handler!`, and list the suspension's mode in its `#[modes(…)]`, or change that mode"
)]
pub trait Handler<M: Mode = Once>: Serves + Sized {
    /// The effect that it handles, or the first of them.
    type Effect: Effect;
    /// The value of the body.
    type Input;
    /// The value of the handled body.
    type Answer;

    #[doc(hidden)]
    type Params;
    #[doc(hidden)]
    type Shared;
    /// The other effects that it handles, but for those that it also uses.
    #[doc(hidden)]
    type Further;
    #[doc(hidden)]
    type Uses;
    #[doc(hidden)]
    type Latent;
    /// `Closed`, or `Open<R>` for `uses ..R`.
    #[doc(hidden)]
    type Tail;
    /// The row of the clauses.
    #[doc(hidden)]
    type Outer<'h>;
    /// What every call site has: the effects that it handles, and the `uses` and `latent` ones.
    #[doc(hidden)]
    type Site;
    /// `Whole` if the handler uses its first effect, and otherwise `Rest`.
    #[doc(hidden)]
    type Remaining<Whole, Rest>;
    #[doc(hidden)]
    type LatentAfter<L>;
    #[doc(hidden)]
    type Keep;

    #[doc(hidden)]
    fn into_params(self) -> (Self::Params, Self::Shared);
}

/// A row to which the handler `H` can be applied, when the latent row is `L`.
///
/// Name it to be generic in a handler. `Proof` is inferred at each use.
///
/// ```
/// use hop::prelude::*;
/// use hop::{Accepts, Handler};
///
/// effect! { Ask { fn ask() -> i32; } }
/// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
///
/// fn leaves_nothing<H: Handler, P>(_: H)
/// where
///     Row![Ask]: Accepts<H, Once, Row![], P, Rest = Row![]>,
/// {
/// }
///
/// leaves_nothing(seven::<()>());
/// ```
pub trait Accepts<H, M, L, Proof> {
    /// The effects that remain.
    type Rest;

    #[doc(hidden)]
    const SEAL: Seal;
}

/// The row `E` without the effects that `H` handles and does not use.
type Left<E, H, M, P, F> =
    <<H as Handler<M>>::Further as Remove<WithoutFirst<E, H, M, P>, ForHandler, F>>::Rest;

type WithoutFirst<E, H, M, P> =
    <H as Handler<M>>::Remaining<E, <E as Has<<H as Handler<M>>::Effect, ForHandler, P>>::Rest>;

impl<E, H: Handler<M>, M: Mode, L, P, F, Q, R> Accepts<H, M, L, (P, F, Q, R)> for E
where
    E: Has<H::Effect, ForHandler, P>,
    H::Further: Remove<WithoutFirst<E, H, M, P>, ForHandler, F>,
    H::Uses: Remove<Left<E, H, M, P, F>, ForUses, Q>,
    H::Tail: Names<<H::Uses as Remove<Left<E, H, M, P, F>, ForUses, Q>>::Rest>,
    H::Latent: Provided<L, Left<E, H, M, P, F>, R>,
{
    type Rest = Left<E, H, M, P, F>;

    const SEAL: Seal = Seal;
}

/// Binds the variable of `uses ..R`, if there is one, to the row `Rest`.
#[diagnostic::on_unimplemented(
    message = "the effects that remain are not those that this handler's `..R` stands for",
    label = "its answer or parameters expect another row",
    note = "use `.widen()` before `.handle` to give the suspension that row, in the same order"
)]
pub trait Names<Rest> {}

#[diagnostic::do_not_recommend]
impl<Rest> Names<Rest> for Closed {}
#[diagnostic::do_not_recommend]
impl<Rest> Names<Rest> for Open<Rest> {}
