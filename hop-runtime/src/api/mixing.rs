//! What a mode lets a suspension do: run inside another mode, or be cloned.

use crate::machine::{Captured, Chain};
use crate::modes::{FirstOrder, Mode, Multi, Once, Sendable};

/// A suspension of this mode and of row `E` may run inside one of mode `M`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a `{Self}` suspension cannot run inside a `{M}` one",
    label = "this has mode `{Self}`",
    note = "give it the same mode as the code around it, as in `#[effectful(…; multi)]` or `#[effectful(…; sendable)]`",
    note = "if it has no effects left, `.run()` gives its value in any mode"
)]
pub trait RunsIn<M, E> {
    fn convert<T>(chain: Chain<'_, T, Self>) -> Chain<'_, T, M>
    where
        Self: Sized;
}

#[diagnostic::do_not_recommend]
impl<M, E> RunsIn<M, E> for M {
    #[inline(always)]
    fn convert<T>(chain: Chain<'_, T, M>) -> Chain<'_, T, M> {
        chain
    }
}

macro_rules! runs_in_once {
    ($($mode:ident)*) => {$(
        impl<E: FirstOrder> RunsIn<Once, E> for $mode {
            #[inline(always)]
            fn convert<T>(chain: Chain<'_, T, Self>) -> Chain<'_, T, Once> {
                chain.into_once()
            }
        }
    )*};
}

runs_in_once!(Sendable Multi);

/// The mode [`Multi`]. The compiler shows this name where a suspension cannot be cloned.
#[doc(hidden)]
pub trait IsMulti: Mode {
    fn clone_chain<'a, T>(chain: &Chain<'a, T, Self>) -> Chain<'a, T, Self>;

    fn clone_captured<'site, 'a, T, A, P>(
        captured: &Captured<'site, 'a, T, A, P, Self>,
    ) -> Captured<'site, 'a, T, A, P, Self>;
}

#[diagnostic::do_not_recommend]
impl IsMulti for Multi {
    #[inline]
    fn clone_chain<'a, T>(chain: &Chain<'a, T, Self>) -> Chain<'a, T, Self> {
        chain.clone()
    }

    #[inline]
    fn clone_captured<'site, 'a, T, A, P>(
        captured: &Captured<'site, 'a, T, A, P, Self>,
    ) -> Captured<'site, 'a, T, A, P, Self> {
        captured.clone()
    }
}
