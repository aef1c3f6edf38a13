//! The bodies of a function that lists several modes.
//!
//! Each body is generic code or a closure, so that one which is never started is never compiled to
//! machine code.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mixing::RunsIn;
use crate::api::modal::Modal;
use crate::api::scope::Scope;
use crate::api::source::{Begin, Body, Called};
use crate::api::susp::Susp;
use crate::machine::{Chain, Checked, Enacting, Fits};
use crate::modes::{Mode, Multi, Once, Sendable};
use crate::protocol::listed::ModeFor;
use crate::row::Nil;
use crate::row::after::After;
use crate::row::search::Within;
use core::marker::PhantomData;

/// A closure for each mode, or `()`.
#[derive(Clone, Copy)]
pub struct Bodies<O, S, M>(pub O, pub S, pub M);

macro_rules! bodies {
    ($($mode:ident: $closure:ident $index:tt),*) => {$(
        impl<'a, O, S, M, Args, T> Body<'a, $mode, Args, T> for Bodies<O, S, M>
        where
            Self: Copy + Send + Sync,
            $closure: FnOnce(Args) -> Chain<'a, T, $mode>,
        {
            #[inline(always)]
            fn start(self, args: Args) -> Chain<'a, T, $mode> {
                (self.$index)(args)
            }
        }
    )*};
}

bodies!(Once: O 0, Sendable: S 1, Multi: M 2);

/// The row in a function's signature. A call and its bodies share one of these, and so their row.
pub type Declared<Row> = PhantomData<fn(Row) -> Row>;

/// A call whose mode is left open.
#[inline(always)]
pub fn modal<'a, T, Row, Modes, Args, B>(
    _: Declared<Row>,
    args: Args,
    bodies: B,
) -> Modal<'a, T, Row, Nil, Modes, Called<Args, B>> {
    Modal::new(Called { args, bodies })
}

/// What a body gives to its call.
#[inline(always)]
pub fn without_row<T, Row, M>(_: Declared<Row>, body: Susp<'_, T, Row, Nil, M>) -> Chain<'_, T, M> {
    body.chain
}

/// The call of a function whose mode is a type parameter.
#[inline(always)]
pub fn with_row<T, Row, M: Mode>(
    _: Declared<Row>,
    body: Chain<'_, T, M>,
) -> Susp<'_, T, Row, Nil, M> {
    Susp::new(body)
}

/// Any suspension as a `Susp`, with just the effects that it needs.
#[inline(always)]
pub fn suspended<'a, C: Lower<M, Output: Fits<M>> + 'a, M: Mode>(
    body: C,
) -> Susp<'a, C::Output, <C as Suspension>::Needs, Nil, M> {
    Susp::new(body.lower().into_chain())
}

impl<'a, T, E, L, Modes, Source> Modal<'a, T, E, L, Modes, Source> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __hop_enact<Row, Tail, M: Mode, Why, Exit, Own: Mode, Proof>(
        self,
        scope: Scope<Row, Tail, M, Why, Exit>,
    ) -> Checked<Enacting<Chain<'a, T, M>>, M>
    where
        After<M, Modes>: ModeFor<M, Own = Own>,
        After<Own, Source>: Begin<'a, T, Own>,
        After<M, E>: Within<Row, Tail, Why, Proof>,
        After<Own, Own>: RunsIn<M, E>,
    {
        self.in_mode::<Own>().__hop_enact(scope)
    }
}
