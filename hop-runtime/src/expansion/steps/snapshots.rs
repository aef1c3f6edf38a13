//! The value that an operand had before a later operand ran.
//!
//! An operand such as a receiver is either borrowed, and then cannot change, or copied. So a copy
//! serves for all but a mutable borrow, and the place itself serves for every type that is not `Copy`.

use super::gates::gates;
use super::polling::unreachable_step;
use super::verdicts::{No, Verdict, Yes};

gates! {
    /// Copies a `T` if it can.
    Snapshot => Uncopied;
}

impl<T: ?Sized> Snapshot<T> {
    /// The gate for the type of `_place`.
    #[inline]
    pub fn of(_place: &T) -> Self {
        Self::default()
    }
}

impl<T: Copy> Snapshot<T> {
    /// A copy.
    #[inline]
    pub fn take(&self, place: &T) -> Copied<T> {
        Copied(*place)
    }
}

/// The snapshot of a `Copy` type.
#[derive(Clone, Copy)]
pub struct Copied<T>(T);

impl<T> Copied<T> {
    /// Yes.
    #[inline]
    pub fn exists(&self) -> &'static Verdict<Yes> {
        Verdict::NEW
    }

    /// The copy.
    #[inline]
    pub fn or(&self, _place: &T) -> &T {
        &self.0
    }

    /// The copy.
    #[inline]
    pub fn copy_of(&mut self, _place: &T) -> &mut T {
        &mut self.0
    }
}

/// The snapshot of any other type.
#[derive(Clone, Copy, Default)]
pub struct Uncopied;

impl Uncopied {
    /// Nothing.
    #[inline]
    #[must_use]
    pub fn take<T: ?Sized>(&self, _place: &T) -> Self {
        Self
    }

    /// No.
    #[inline]
    pub fn exists(&self) -> &'static Verdict<No> {
        Verdict::NEW
    }

    /// The place.
    #[inline]
    pub fn or<'a, T: ?Sized>(&self, place: &'a T) -> &'a T {
        place
    }

    /// For code that never runs.
    pub fn copy_of<T: ?Sized>(&mut self, _place: &T) -> &mut T {
        unreachable_step()
    }
}
