//! The compile errors for a label that is missing from a row.
//!
//! Each message belongs to a trait that nothing implements. A failed search ends at that trait, so
//! the headline names the effect and not the list.

use super::{Outer, Resumption};
use core::marker::PhantomData;

pub trait Absent<Why> {}

/// An effect that a user can name. Without this wrapper the `impl`s for the other labels would
/// compete with its own, and the compiler would look into neither.
pub struct Named<E>(PhantomData<E>);

macro_rules! absent {
    ($($why:ident, $complaint:ident: $message:literal, $label:literal, $note:literal;)*) => {$(
        pub enum $why {}

        #[diagnostic::on_unimplemented(message = $message, label = $label, note = $note)]
        pub trait $complaint {}

        impl<E: $complaint> Absent<$why> for Named<E> {}
    )*};
}

absent! {
    InBody, Declared:
        "the effect `{Self}` is not declared here",
        "this performs `{Self}`",
        "add `{Self}` to the row in `#[effectful(…)]` or `susp!(in … => …)`, or handle it before the `.await`";
    InClause, Used:
        "this clause performs the effect `{Self}`, which its handler does not declare",
        "this performs `{Self}`",
        "add `uses {Self}` after the handler's answer type";
    InResumption, AtCallSite:
        "the effect `{Self}` may have no handler at the call site",
        "this performs `{Self}`",
        "add `latent {Self}` after the handler's answer type";
    Awaiting, Awaits:
        "awaiting an ordinary future needs the effect `Async`",
        "this is a future, not a suspension",
        "add `Async` to the row in `#[effectful(…)]` or `susp!(in … => …)`, or `uses Async` to the handler";
    Running, Handled:
        "the effect `{Self}` has no handler",
        "`{Self}` is still unhandled here",
        "apply a handler of `{Self}` with `.handle(…)` first; if it is `Async`, use `.await` on an executor";
    ForHandler, Performed:
        "this handler handles `{Self}`, which the suspension does not have",
        "there is no `{Self}` to handle",
        "remove the handler, or add the effect with `.allow::<{Self}>()` before `.handle`";
    ForUses, Remaining:
        "this handler uses `{Self}`, which is not among the remaining effects",
        "its clauses perform `{Self}`",
        "add `.allow::<{Self}>()` before this `.handle`, and handle `{Self}` after it";
    ForLatent, Guaranteed:
        "this handler needs `{Self}` at its call sites, and nothing guarantees that",
        "it declares `latent {Self}`",
        "handle `{Self}` just inside this handler, or add `.allow::<{Self}>()` and handle it outside; `.await`, `.widen()` and a handler with `uses` forget what was handled inside them";
    Widening, Kept:
        "the wider row lacks the effect `{Self}`",
        "this has `{Self}`",
        "add `{Self}` to that row, or handle it first";
    Resurfacing, Latent:
        "the effect `{Self}` is not in the latent row",
        "no handler of `{Self}` is known to be inside this",
        "use `.allow::<{Self}>()` to add an effect that was not handled";
    Selecting, Included:
        "the suspension does not have the effect `{Self}`",
        "`{Self}` is expected here",
        "add it with `.allow::<{Self}>()`";
    OfOperation, InFirstRow:
        "this operation needs the effect `{Self}`, which its first sub-computation does not declare",
        "a bare operation has the row of its first sub-computation",
        "name the whole row: `susp!(in {Self}, … => operation(…).await)`";
}

#[diagnostic::on_unimplemented(
    message = "a continuation can run only where the effects outside its handler are handled",
    label = "this performs whatever the handler's body leaves unhandled",
    note = "await it in the clause's answer, or name those effects with `uses ..R`"
)]
pub trait InAnswer {}

#[diagnostic::on_unimplemented(
    message = "a `susp!` written in the arguments of `resume` can only be resumed with",
    label = "this has the row of the call site",
    note = "write it outside the call of `resume`, or give it a row with `in`"
)]
pub trait InResume {}

impl<Why: InAnswer> Absent<Why> for Outer<'_> {}
impl<Why: InResume> Absent<Why> for Resumption {}
