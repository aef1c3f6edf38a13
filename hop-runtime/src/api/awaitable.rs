//! What can be enacted: suspensions, pure values and operations.

use crate::api::composite::{Composite, Parts};
use crate::api::mismatch::Computes;
use crate::api::modal::Modal;
use crate::api::op::Op;
use crate::api::susp::Susp;
use crate::machine::Fits;
use crate::machine::Lowered;
use crate::modes::{Mode, Once};
use crate::row::{Cons, Nil};
use crate::sealed::Sealed;

/// A [`Susp`], a [`Pure`] value, an [`Op`] or a [`Modal`] call.
///
/// Any of them can be awaited in a body, passed as a sub-computation, given to `resume`, or be a
/// clause's answer. The last three are types of their own so that they need no allocation; `.widen()`
/// turns them into a `Susp`.
///
/// ```
/// use hop::prelude::*;
///
/// fn gives_a_number(_: impl hop::Suspension<Output = i32>) {}
///
/// gives_a_number(pure(1));
/// gives_a_number(susp! { 1 + 1 });
/// ```
#[diagnostic::on_unimplemented(
    message = "expected a suspension, found `{Self}`",
    label = "this is not a suspension",
    note = "write `pure(value)` for a value, or `susp! {{ … }}` for a computation"
)]
pub trait Suspension: Sealed + Sized {
    /// The type of its value.
    type Output;

    /// Every effect that it may perform, perhaps with repeats.
    #[doc(hidden)]
    type Needs;

    /// The row and mode that it takes when nothing else decides them.
    #[doc(hidden)]
    type Row;
    #[doc(hidden)]
    type Mode: Mode;

    /// Whether it is a resumption that holds nothing but its operation's arguments.
    #[doc(hidden)]
    #[inline(always)]
    fn __hop_is_closed(&self) -> bool {
        false
    }
}

/// A suspension that can run in mode `M`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "expected a suspension, found `{Self}`",
    label = "this is not a suspension",
    note = "write `pure(value)` for a value, or `susp! {{ … }}` for a computation"
)]
pub trait Lower<M>: Suspension {
    fn lower<'a>(self) -> Lowered<'a, Self::Output, M>
    where
        Self: 'a;
}

/// The same as `Suspension<Output = T>`, with a message for another type.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "expected a suspension, found `{Self}`",
    label = "this is not a suspension",
    note = "write `pure(value)` for a value, or `susp! {{ … }}` for a computation"
)]
pub trait SuspensionOf<T> {
    type Found;
}

macro_rules! suspension_of {
    ($(<$($generic:tt),*> $suspension:ty;)*) => {$(
        impl<$($generic,)* Expected> SuspensionOf<Expected> for $suspension
        where
            (): Computes<Expected, T>,
        {
            type Found = <() as Computes<Expected, T>>::Found;
        }
    )*};
}

suspension_of! {
    <T> Pure<T>;
    <E, T, Arguments> Op<E, T, Arguments>;
    <'a, T, E, L, M> Susp<'a, T, E, L, M>;
    <'a, T, E, L, Modes, Source> Modal<'a, T, E, L, Modes, Source>;
}

impl<P: Parts, Expected> SuspensionOf<Expected> for Composite<P>
where
    (): Computes<Expected, P::Output>,
{
    type Found = <() as Computes<Expected, P::Output>>::Found;
}

/// A suspension that only gives a value. See [`pure`].
///
/// ```
/// let seven: hop::Pure<i32> = hop::pure(7);
/// assert_eq!(seven.run(), 7);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use = "a suspension does nothing unless it is awaited, resumed with or run"]
pub struct Pure<T>(T);

/// Suspends a value. It has no effects, and suits every mode.
///
/// ```
/// use hop::prelude::*;
///
/// assert_eq!(susp! { pure(1).await + 1 }.run(), 2);
/// ```
#[inline(always)]
pub const fn pure<T>(value: T) -> Pure<T> {
    Pure(value)
}

impl<T> Pure<T> {
    /// Gives the value.
    ///
    /// ```
    /// assert_eq!(hop::pure(7).run(), 7);
    /// ```
    #[inline]
    pub fn run(self) -> T {
        self.0
    }

    /// Makes a [`Susp`] of the row and mode that are expected.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// let steps: [Susp<'_, i32>; 2] = [pure(1).widen(), susp! { 2 }];
    /// assert_eq!(steps.map(Susp::run), [1, 2]);
    /// ```
    #[inline]
    pub fn widen<'a, E, M: Mode>(self) -> Susp<'a, T, E, Nil, M>
    where
        T: Fits<M>,
    {
        Susp::new(Lowered::Value(self.0).into_chain())
    }

    /// Makes a [`Susp`] for a parameter whose row ends in a variable, as [`Susp::fit`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// fn takes<R>(_: Susp<'_, u32, Row![Async, ..R]>) {}
    ///
    /// takes(pure(7).fit());
    /// ```
    #[inline]
    pub fn fit<'a, First, M: Mode>(self) -> Susp<'a, T, Cons<First, Nil>, Nil, M>
    where
        T: Fits<M>,
    {
        self.widen()
    }
}

impl<T> Sealed for Pure<T> {}

#[diagnostic::do_not_recommend]
impl<T> Suspension for Pure<T> {
    type Output = T;
    type Needs = Nil;
    type Row = Nil;
    type Mode = Once;
}

#[diagnostic::do_not_recommend]
impl<T, M> Lower<M> for Pure<T> {
    #[inline(always)]
    fn lower<'a>(self) -> Lowered<'a, T, M>
    where
        Self: 'a,
    {
        Lowered::Value(self.0)
    }
}
