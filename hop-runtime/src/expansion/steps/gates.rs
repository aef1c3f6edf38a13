//! Lets types settle what the macro cannot tell from syntax.
//!
//! A gate is a chain of types linked by `Deref`, so a method call finds the first whose bounds hold.

use super::polling::unreachable_step;
use super::probes::Witness;
use super::verdicts::{Answer, No, Verdict, Yes};
use crate::protocol::operation::Never;
use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};
use core::convert::Infallible;

/// Declares gates of `T`, each of which falls back on the next.
macro_rules! gates {
    ($($(#[$doc:meta])* $name:ident => $fallback:ty;)*) => {$(
        $(#[$doc])*
        pub struct $name<T: ?Sized>(::core::marker::PhantomData<fn(&T) -> &T>, $fallback);

        impl<T: ?Sized> Default for $name<T> {
            #[inline]
            fn default() -> Self {
                Self(::core::marker::PhantomData, Default::default())
            }
        }

        impl<T: ?Sized> ::core::ops::Deref for $name<T> {
            type Target = $fallback;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.1
            }
        }
    )*};
}
pub(super) use gates;

gates! {
    /// Tells whether an `.await` comes back. If not, variables that are live on other paths may
    /// have been moved before it.
    ReturnGate => Returns;
}

impl<T> ReturnGate<T> {
    /// `_block` is `{ the_await; }`. That is `()`, unless it diverges and so leaves `T` open.
    pub fn observe(&self, _block: T) {}
}

impl ReturnGate<Infallible> {
    /// No.
    #[inline]
    pub fn returns(&self) -> &'static Verdict<No> {
        Verdict::NEW
    }
}

#[derive(Default)]
pub struct Returns;

impl Returns {
    /// Yes.
    #[inline]
    pub fn returns(&self) -> &'static Verdict<Yes> {
        Verdict::NEW
    }
}

gates! {
    /// Refuses to clone a cell, whose changes through a shared reference would be lost.
    CellGate => NoCell;
}

impl<T> CellGate<T> {
    /// The gate for the type of `_variable`.
    pub fn of(_variable: &T) -> Self {
        Self::default()
    }
}

/// No type has this trait.
#[diagnostic::on_unimplemented(
    message = "this would change only a clone of the `{Self}`",
    label = "a `multi` body works on a clone of this variable here",
    note = "a block clones the variables that may be needed after it, and a guard that awaits clones its bindings",
    note = "share the cell in an `Rc`, or borrow it from outside the body; to hand it over to a block, write `susp!(move => …)`"
)]
pub trait SharesChanges {}

macro_rules! cells {
    ($($cell:ident)*) => {$(
        impl<T> CellGate<$cell<T>> {
            /// Does not compile.
            pub fn may_be_cloned(&self)
            where
                $cell<T>: SharesChanges,
            {
            }

            /// Warns.
            #[deprecated = "this reads a clone of the cell, which later changes to it do not reach; \
                            share it in an `Rc`, or write `susp!(move => …)`"]
            pub fn may_be_read_from_a_clone(&self) {}
        }
    )*};
}

cells!(Cell RefCell OnceCell);

#[derive(Default)]
pub struct NoCell;

impl NoCell {
    /// Compiles.
    pub fn may_be_cloned(&self) {}

    /// Does not warn.
    pub fn may_be_read_from_a_clone(&self) {}
}

gates! {
    /// Has a destructor exactly if nothing rules out that dropping a `T` can be observed.
    Suspect => CollectionGate<T>;
    /// The step of [`Suspect`] for the collections that `alloc` does not have.
    CollectionGate => AnyGate<T>;
    /// The last step of [`Suspect`].
    AnyGate => ();
}

impl<T> Suspect<T> {
    /// The gate for a variable.
    pub fn of(_: Witness<T>) -> Self {
        Self::default()
    }
}

impl<T: Inert> Suspect<T> {
    /// Nothing.
    pub fn dropped_if<A>(&self, _: &Verdict<A>) {}
}

impl<T: IntoIterator<Item: Inert> + FromIterator<T::Item>> CollectionGate<T> {
    /// Nothing.
    pub fn dropped_if<A>(&self, _: &Verdict<A>) {}
}

impl<T> AnyGate<T> {
    /// A `T`, if the answer is yes, for a lint to look for a destructor in.
    pub fn dropped_if<A: Answer>(&self, _: &Verdict<A>) -> (A::Then<T>,) {
        unreachable_step()
    }
}

/// A type whose destructor at most frees memory.
pub trait Inert {}

macro_rules! inert {
    ($(<$($part:ident),*> $type:ty;)*) => { $(impl<$($part: Inert),*> Inert for $type {})* };
    ($($type:ty),*) => { $(impl Inert for $type {})* };
}

inert!((), Never, bool, char, str, String, f32, f64);
inert!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
inert! {
    <A> (A,);
    <A, B> (A, B);
    <A, B, C> (A, B, C);
    <A, B, C, D> (A, B, C, D);
    <T> [T];
    <T> Vec<T>;
    <T> Option<T>;
    <T, E> Result<T, E>;
    <T> Cell<T>;
    <T> RefCell<T>;
    <T> alloc::vec::IntoIter<T>;
}

impl<T: ?Sized> Inert for &T {}
impl<T: ?Sized> Inert for &mut T {}
impl<T: Inert + ?Sized> Inert for Box<T> {}
impl<T: Inert, const N: usize> Inert for [T; N] {}
impl<T: Inert, const N: usize> Inert for core::array::IntoIter<T, N> {}
impl<T: ToOwned<Owned: Inert> + ?Sized> Inert for Cow<'_, T> {}
