//! Values of a polymorphic operation's type parameters, as a clause sees them.

use super::callback::{Callback, SharedCallback};
use super::variable::Hidden;
use crate::machine::values::fits::Fits;
use crate::machine::values::slot::Untyped;
use crate::modes::{Mode, Multi, Sendable};
use crate::protocol::operation::Operation;
use crate::sealed::Sealed;
use core::fmt;
use core::marker::PhantomData;

/// A value of type parameter number `N` of an operation, inside a clause.
///
/// A clause serves every call, so it cannot know the caller's type. It can pass such a value on,
/// drop it, or clone it in the mode `multi`. It cannot make one, or keep one after the call. If
/// the parameter has bounds, the clause gets a [`Dynamic`](crate::Dynamic) instead.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Pick { fn either<A>(left: A, right: A) -> A; } }
///
/// handler! {
///     fn leftmost<T>() handles Pick: T -> T {
///         either(left, _), k => k.resume(pure(left)), // `left` is an `Opaque`
///     }
/// }
///
/// assert_eq!(either("a", "b").handle(leftmost()).run(), "a");
/// ```
#[repr(transparent)]
pub struct Opaque<'site, const N: usize, M>(Untyped, PhantomData<(*mut &'site (), M)>);

// SAFETY: the value fits `Sendable`.
unsafe impl<const N: usize> Send for Opaque<'_, N, Sendable> {}

impl<const N: usize> Clone for Opaque<'_, N, Multi> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<const N: usize, M> fmt::Debug for Opaque<'_, N, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opaque")
    }
}

impl<const N: usize, M> Hidden for Opaque<'_, N, M> {
    type Key = ();

    #[inline(always)]
    fn assemble(value: Untyped, (): ()) -> Self {
        Self(value, PhantomData)
    }

    #[inline(always)]
    fn key(&self) {}

    #[inline(always)]
    fn value(&self) -> &Untyped {
        &self.0
    }

    #[inline(always)]
    fn into_value(self) -> Untyped {
        self.0
    }
}

/// Item `N` of a list `(A, (B, ()))`.
pub trait Nth<const N: usize>: NthSeal<N> {
    /// The item.
    type Item;
}

pub trait NthSeal<const N: usize>: Sealed {}

macro_rules! nth {
    ([$($before:ident)*] $item:ident $index:literal $($rest:tt)*) => {
        impl<$($before,)* $item, Rest> NthSeal<$index> for nth!(@list Rest; $($before)* $item) {}
        impl<$($before,)* $item, Rest> Nth<$index> for nth!(@list Rest; $($before)* $item) {
            type Item = $item;
        }
        nth!([$($before)* $item] $($rest)*);
    };
    ([$($before:ident)*]) => {};
    (@list $rest:ident;) => { $rest };
    (@list $rest:ident; $head:ident $($tail:ident)*) => { ($head, nth!(@list $rest; $($tail)*)) };
}

impl<Head, Rest> Sealed for (Head, Rest) {}
nth!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);

/// Erases and restores the types `Vars` of one call, which the invariant lifetime `'site` names.
///
/// Code that receives an eraser is generic in `'site`, and so is the clause. Neither can therefore
/// mix up the opaque values of two calls.
pub struct Eraser<'site, Vars, M>(PhantomData<fn(&'site (), Vars, M) -> (&'site (), Vars)>);

impl<Vars, M> Clone for Eraser<'_, Vars, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Vars, M> Copy for Eraser<'_, Vars, M> {}

impl<'site, Vars: 'site, M: Mode> Eraser<'site, Vars, M> {
    /// # Safety
    ///
    /// It is used for one call only, and `'site` ends while the call site is still suspended.
    #[inline(always)]
    pub(in crate::machine) unsafe fn new() -> Self {
        Self(PhantomData)
    }

    /// A closure that is called through `&mut`.
    #[inline(always)]
    pub fn callback<F: Fits<M> + 'site, D: ?Sized>(
        self,
        closure: F,
        view: impl Fn(&mut F) -> &mut D + Copy,
    ) -> Callback<'site, D, M> {
        Callback::new(closure, view)
    }

    /// A closure that is called through `&`.
    #[inline(always)]
    pub fn shared_callback<F: Fits<M> + 'site, D: ?Sized>(
        self,
        closure: F,
        view: impl Fn(&F) -> &D + Copy,
    ) -> SharedCallback<'site, D, M> {
        SharedCallback::new(closure, view)
    }
}

/// Converts the arguments `A` and the result `T` of one call to and from what a handler sees.
///
/// # Safety
///
/// The eraser's methods trust what `effect!` passes them, so only `effect!` implements this:
///
/// - Each type parameter is converted by the same `Variable` wherever it stands.
/// - A container is converted by code that is generic in its items.
/// - A view of a value as a trait object is the unsizing coercion.
/// - A sub-computation that gives a type parameter is converted by that `Variable` alone.
/// - All references that are lent have one lifetime, and so have those that are given back.
/// - A sub-computation or a closure is passed through only if its conversion consists of variables
///   that pass through.
/// - What opens a callback gives a closure that holds just that callback, and only calls it.
pub unsafe trait Erase<const NAME: u64, A, Vars, Subs, T, M: Mode>: Operation<NAME> {
    /// The call's `'arg`, as a type: `&'arg ()`.
    type Lifetime: ArgLifetime<Self, NAME, M>;

    /// Erases the arguments.
    fn erase<'site>(
        args: A,
        eraser: Eraser<'site, Vars, M>,
    ) -> <Self::Lifetime as ArgLifetime<Self, NAME, M>>::Args<'site>
    where
        A: 'site,
        Vars: 'site,
        Subs: 'site;

    /// Restores the result.
    fn restore<'site>(
        output: <Self::Lifetime as ArgLifetime<Self, NAME, M>>::Output<'site>,
        eraser: Eraser<'site, Vars, M>,
    ) -> T
    where
        Vars: 'site;
}

/// Applies an operation's types to the lifetime of `&'arg ()`.
pub trait ArgLifetime<E, const NAME: u64, M>: Reference {
    /// The arguments.
    type Args<'site>;
    /// The result.
    type Output<'site>;
}

pub trait Reference {}
impl Reference for &() {}

impl<'arg, E: Operation<NAME>, const NAME: u64, M: Mode> ArgLifetime<E, NAME, M> for &'arg () {
    type Args<'site> = E::Args<'arg, 'site, M>;
    type Output<'site> = E::Output<'arg, 'site, M>;
}
