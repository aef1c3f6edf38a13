//! The ordinary `.await` of a suspension or an operation.
//!
//! The compiler looks into a failed `IntoFuture` only if a single `impl` could have applied, and the
//! one for every `Future` always could. So the rows that can be awaited have an `impl` each, and the
//! others reach their message through an `impl Future` that never applies.

use crate::api::composite::{Composite, Parts};
use crate::api::modal::Modal;
use crate::api::op::Op;
use crate::api::source::{Begin, Called};
use crate::api::susp::Susp;
use crate::machine::{Chain, Task};
use crate::modes::{Mode, Once};
use crate::protocol::listed::ModeFor;
use crate::row::call_site::CallSite;
use crate::row::flat::{Row2, Row3, Row4};
use crate::row::label::Effect;
use crate::row::{Async, Cons, Nil};
use core::pin::Pin;
use core::task::{Context, Poll};

macro_rules! awaitable {
    ($($(#[$attribute:meta])* $row:ty;)*) => {$(
        $(#[$attribute])*
        impl<'a, T, L, M: Mode> IntoFuture for Susp<'a, T, $row, L, M> {
            type Output = T;
            type IntoFuture = Task<'a, T, M>;

            fn into_future(self) -> Task<'a, T, M> {
                Task::new(self.chain)
            }
        }

        $(#[$attribute])*
        impl<'a, T, L, Modes: ModeFor<Once>, Args, B> IntoFuture for Modal<'a, T, $row, L, Modes, Called<Args, B>>
        where
            Called<Args, B>: Begin<'a, T, Modes::Own>,
        {
            type Output = T;
            type IntoFuture = Task<'a, T, Modes::Own>;

            fn into_future(self) -> Self::IntoFuture {
                Task::new(self.in_mode().chain)
            }
        }
    )*};
}

awaitable! {
    /// With no effect left, a suspension is awaited like any future.
    Nil;
    /// With no effect left but [`Async`], a suspension is awaited like any future.
    Cons<Async, Nil>;
    // A function of row `Async, ..R` repeats the label if `R` has it too.
    #[doc(hidden)] Row2<Async, Async>;
    #[doc(hidden)] Row3<Async, Async, Async>;
    #[doc(hidden)] Row4<Async, Async, Async, Async>;
}

/// The same for a call under a handler, whose row is known only once this has settled its mode.
impl<'a, T, E, L, Modes: ModeFor<Once>, M> IntoFuture for Modal<'a, T, E, L, Modes, Chain<'a, T, M>>
where
    Chain<'a, T, M>: Begin<'a, T, Modes::Own>,
    Susp<'a, T, E, L, Modes::Own>: IntoFuture,
{
    type Output = T;
    type IntoFuture = Task<'a, T, Modes::Own>;

    fn into_future(self) -> Self::IntoFuture {
        Task::new(self.in_mode().chain)
    }
}

/// A row with another effect than [`Async`].
#[diagnostic::on_unimplemented(
    message = "a suspension is not itself a future",
    label = "this needs to become a future first",
    note = "handle all its effects but `Async`, and then call `.into_future()` or await it in an `async` block"
)]
pub trait Unfinished {
    /// The first such effect.
    type Effect;
}

#[diagnostic::do_not_recommend]
impl<E: Effect, Rest> Unfinished for Cons<E, Rest> {
    type Effect = E;
}

#[diagnostic::do_not_recommend]
impl<Rest: Unfinished> Unfinished for Cons<Async, Rest> {
    type Effect = Rest::Effect;
}

impl<Known: Detached> Unfinished for CallSite<'_, Known> {
    type Effect = Known::Effect;
}

/// Nothing implements it.
#[diagnostic::on_unimplemented(
    message = "a sub-computation cannot become a future",
    label = "this has the effects of the call site, which an ordinary `.await` cannot perform",
    note = "await it directly in the resumption; to limit its time, give `future! {{ body.await }}` to `timeout`"
)]
pub trait Detached {
    type Effect;
}

/// Nothing implements it.
#[diagnostic::on_unimplemented(
    message = "the effect `{Self}` has no handler",
    label = "an ordinary `.await` cannot perform `{Self}`",
    note = "handle `{Self}` first, or await this directly in an `#[effectful]` function or a `susp!`, outside any nested `async` block",
    note = "`timeout`, `join` and the like take futures; write `future! {{ … }}` in place of `async {{ … }}` to give them effectful code"
)]
pub trait Performable {}

#[doc(hidden)]
impl<T, E: Unfinished<Effect: Performable>, L, M> Future for Susp<'_, T, E, L, M> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<T> {
        unreachable!("nothing implements `Performable`")
    }
}

#[doc(hidden)]
impl<E: Performable, T, A> Future for Op<E, T, A> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<T> {
        unreachable!("nothing implements `Performable`")
    }
}

#[doc(hidden)]
impl<T, E: Unfinished<Effect: Performable>, L, Modes, Args, B> Future
    for Modal<'_, T, E, L, Modes, Called<Args, B>>
{
    type Output = T;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<T> {
        unreachable!("nothing implements `Performable`")
    }
}

/// Nothing implements it. `IntoFuture` could not name the lifetime of a composite's parts.
#[diagnostic::on_unimplemented(
    message = "a suspension is not itself a future",
    label = "this needs to become a future first",
    note = "outside an `#[effectful]` function or a `susp!`, handle all effects but `Async`, and call `.into_future()`"
)]
pub trait Started {}

#[doc(hidden)]
impl<P: Parts + Started> Future for Composite<P> {
    type Output = P::Output;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<P::Output> {
        unreachable!("nothing implements `Started`")
    }
}
