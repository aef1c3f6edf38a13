//! Tells which values may be dropped early without a warning.

use super::gates::gates;
use super::polling::unreachable_step;
use super::probes::Witness;
use super::verdicts::{Answer, Verdict};
use crate::protocol::operation::Never;
use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

/// Gives the parameter of `_lint` its type, for a lint to look for a destructor in.
pub fn examine<T>(_suspect: T, _lint: impl FnOnce((bool, T))) {}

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
    <T> core::iter::Rev<T>;
    <T> core::iter::Enumerate<T>;
}

impl<T: ?Sized> Inert for &T {}
impl<T: ?Sized> Inert for &mut T {}
impl<T: Inert + ?Sized> Inert for Box<T> {}
impl<T: Inert, const N: usize> Inert for [T; N] {}
impl<T: Inert, const N: usize> Inert for core::array::IntoIter<T, N> {}
impl<T: ToOwned<Owned: Inert> + ?Sized> Inert for Cow<'_, T> {}

impl<A: Answer> Verdict<A> {
    /// A value that is `Copy` exactly if the answer is no.
    pub fn alarm(&self) -> (A::Then<String>,) {
        unreachable_step()
    }
}
