//! The code of a handler, as the machine runs it.

use super::captured::{Keep, OutlivedBy};
use super::lifetimes::Labels;
use super::passing::Facets;
use crate::machine::clauses::table::Clauses;
use crate::machine::frames::chain::Lowered;
use crate::machine::values::abilities::{Abilities, Copies};
use crate::machine::values::fits::Fits;
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use crate::protocol::turn::Ending;
use crate::row::search::RowEnd;
use core::marker::PhantomData;

/// Proof that `P` borrows nothing but what the effect `E` does.
///
/// A continuation that keeps a resumption for `E` has `E` in its row, so its type keeps those borrows alive.
pub struct Static<E, P>(PhantomData<fn(E, P) -> (E, P)>);

/// Proof that `P: 'a`.
pub struct Outlives<'a, P>(PhantomData<fn(&'a (), P) -> (&'a (), P)>);

impl<'a, P: 'a> Outlives<'a, P> {
    /// The proof.
    pub const PROOF: Self = Self(PhantomData);
}

/// Shows that `P` lasts as long as `E`. A handler implements it for each of its modes `M`.
pub trait Tied<E, P, M> {
    fn prove<'a>() -> Outlives<'a, P>
    where
        E: 'a;
}

impl<E, P> Static<E, P> {
    /// The proof.
    #[must_use]
    pub const fn by<Witness: Tied<E, P, M>, M>() -> Self {
        Self(PhantomData)
    }
}

impl<E, P: 'static> Static<E, P> {
    /// The proof.
    pub const PROOF: Self = Self(PhantomData);
}

/// A handler with its clauses.
#[diagnostic::on_unimplemented(
    message = "this is not a handler for suspensions of mode `{M}`",
    label = "expected a handler that supports `{M}`",
    note = "call a function declared with `handler!`, and list the suspension's mode in its `#[modes(…)]`, or change that mode"
)]
pub trait Code<M: Mode>:
    Handler<
        M,
        Params: Fits<M>,
        Shared: Fits<M> + Clone,
        Keep: Keep,
        Uses: Labels,
        Latent: Labels,
        Site: Labels,
        Tail: RowEnd,
    >
{
    /// The handler's further effects, as a list of handlers with its types.
    type Facets: Facets<Self, M>;

    /// It is such a further handler.
    const IS_FACET: bool = false;
    const STATIC: Option<Static<Self::Effect, (Self::Params, Self::Shared)>>;
    const COPIES: Option<Copies<Self::Params>>;
    const ANSWER: Abilities<Self::Answer>;
    const CLAUSES: Clauses<Self, M>;

    /// The return clause.
    fn finish<'h>(
        params: (Self::Params, Self::Shared),
        value: Self::Input,
        ending: Ending<'h, Self, M>,
    ) -> Lowered<'h, Self::Answer, M>
    where
        Self: 'h;
}

/// Whether a clause of `H` must have the handler to itself. Empty parameters that are `Copy` can be
/// given to any number at once.
pub(in crate::machine) const fn is_exclusive<H: Code<M>, M: Mode>() -> bool {
    size_of::<H::Params>() != 0 || H::COPIES.is_none()
}

/// A handler that can be put around a body that lasts for `'body`.
pub trait Installs<'body, M: Mode>:
    Code<M, Params: 'body, Shared: 'body, Keep: OutlivedBy<'body>> + 'body
{
}

impl<'body, H, M: Mode> Installs<'body, M> for H where
    H: Code<M, Params: 'body, Shared: 'body, Keep: OutlivedBy<'body>> + 'body
{
}
