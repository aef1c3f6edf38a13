//! Bounds that two types are the same, which exist for the sake of their error messages.

use crate::machine::{Chain, Dynamic, Lowered, Opaque};

/// Declares traits that hold for `()` when their two parameters are one type.
macro_rules! same_type {
    ($($(#[$message:meta])* $name:ident;)*) => {$(
        $(#[$message])*
        pub trait $name<Expected, Given> {
            fn lowered<M>(given: Lowered<'_, Given, M>) -> Lowered<'_, Expected, M>;
            fn chain<M>(given: Chain<'_, Given, M>) -> Chain<'_, Expected, M>;
        }

        #[diagnostic::do_not_recommend]
        impl<T> $name<T, T> for () {
            #[inline(always)]
            fn lowered<M>(given: Lowered<'_, T, M>) -> Lowered<'_, T, M> {
                given
            }

            #[inline(always)]
            fn chain<M>(given: Chain<'_, T, M>) -> Chain<'_, T, M> {
                given
            }
        }
    )*};
}

same_type! {
    #[diagnostic::on_unimplemented(
        message = "this handler is for a body that gives `{Expected}`, but the body gives `{Given}`",
        label = "this expects `{Expected}`",
        note = "the body's type stands before `->` in the handler's signature; a type parameter there accepts any"
    )]
    HandlesBody;

    #[diagnostic::on_unimplemented(
        message = "the handler answers with `{Expected}`, but this gives `{Given}`",
        label = "expected a suspension that gives `{Expected}`",
        note = "each clause gives the type after `->` in the handler's signature"
    )]
    AnswersWith;

    #[diagnostic::on_unimplemented(
        message = "this handler needs a return clause, to turn the body's `{Given}` into its answer `{Expected}`",
        label = "the answer is not the body's value",
        note = "add `return x => pure(…)`"
    )]
    NeedsNoReturn;

    #[diagnostic::on_unimplemented(
        message = "the operation gives `{Expected}`, but it is resumed with `{Given}`",
        label = "expected a suspension that gives `{Expected}`",
        note = "resume with the type after `->` in the operation's declaration"
    )]
    ResumesWith;
}

#[diagnostic::on_unimplemented(
    message = "this sub-computation must give `{Expected}`, but it gives `{Given}`",
    label = "expected a suspension that gives `{Expected}`",
    note = "an operation that does not come back, such as `throw(e)`, gives any type once it is awaited: `susp! {{ throw(e).await }}`"
)]
pub trait Computes<Expected, Given> {
    type Found;
}

#[diagnostic::do_not_recommend]
impl<T> Computes<T, T> for () {
    type Found = ();
}

/// The result of an operation that is not just one of its type parameters.
pub enum Definite {}

/// The result of an operation that is one of its type parameters.
pub enum Polymorphic {}

/// A result of this kind may be a `Given`.
#[diagnostic::on_unimplemented(
    message = "the operation gives a value of its type parameter, but it is resumed with `{Given}`",
    label = "each caller chooses that type, so a clause cannot make such a value",
    note = "resume with one of the operation's arguments, or with what a sub-computation or closure among them gives"
)]
pub trait Admits<Given> {
    type Found;
}

#[diagnostic::do_not_recommend]
impl<Given> Admits<Given> for Definite {
    type Found = ();
}

#[diagnostic::do_not_recommend]
impl<const N: usize, M> Admits<Opaque<'_, N, M>> for Polymorphic {
    type Found = ();
}

#[diagnostic::do_not_recommend]
impl<D: ?Sized, M, const CLONE: bool, Call> Admits<Dynamic<D, M, CLONE, Call>> for Polymorphic {
    type Found = ();
}
