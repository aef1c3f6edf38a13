//! Where variables rest between the segments of a machine.

use super::polling::present;
use super::probes::Witness;
use core::mem;

/// A value that a `multi` body can keep while it is suspended.
#[diagnostic::on_unimplemented(
    message = "a `multi` body keeps this `{Self}`, which is not `Clone`",
    label = "captured, or alive across an `.await`",
    note = "resuming a continuation more than once clones the variables that are alive in it",
    note = "drop the value before the `.await`, share it in an `Rc`, or implement `Clone` for it"
)]
pub trait Duplicate: Sized {
    /// The same as `clone`.
    fn duplicate(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Duplicate for T {
    #[inline]
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

/// Clones `value`, with an error of our own if it cannot.
#[inline]
pub fn duplicate<T: Duplicate>(value: &T) -> T {
    value.duplicate()
}

/// A [`Place`] that outlasts a poll.
///
/// `D` is a zero-sized closure that calls [`duplicate`]. Holding it makes the slot `Clone` without a bound
/// on `T`, so a variable that is not `Clone` is reported once, and not again for the whole machine.
/// Each slot has a `D` of its own, so all else is done by the place, whose code they share.
pub struct Slot<T, D>(pub Place<T>, D);

impl<T, D: Fn(&T) -> T + Copy> Clone for Slot<T, D> {
    #[inline]
    fn clone(&self) -> Self {
        match &self.0.0 {
            Some(value) => Self(Place(Some(self.1(value))), self.1),
            None => Self(Place::EMPTY, self.1),
        }
    }
}

impl<T, D: Fn(&T) -> T> Slot<T, D> {
    /// A slot for a variable that is declared later.
    #[inline]
    pub fn empty(duplicate: D) -> Self {
        Self(Place::EMPTY, duplicate)
    }

    /// A slot for a capture that is moved.
    #[inline]
    pub fn holding(value: T, duplicate: D) -> Self {
        Self(Place(Some(value)), duplicate)
    }

    /// A slot for a capture that is needed elsewhere.
    #[inline]
    pub fn cloning(value: &T, duplicate: D) -> Self {
        Self::holding(duplicate(value), duplicate)
    }
}

/// Room for the value of a variable.
pub struct Place<T>(Option<T>);

impl<T> Place<T> {
    /// Holds nothing.
    pub const EMPTY: Self = Self(None);

    /// Saves the variable.
    #[inline]
    pub fn put(&mut self, value: T) {
        self.0 = Some(value);
    }

    /// Gives back what was saved.
    #[inline]
    pub fn take(&mut self) -> T {
        present(self.0.take())
    }

    /// Moves what was saved, if anything, to a new place.
    #[inline]
    #[must_use]
    pub fn vacate(&mut self) -> Self {
        Self(self.0.take())
    }

    /// Drops what was saved, if anything.
    #[inline]
    pub fn clear(&mut self) {
        self.0 = None;
    }

    /// Stands in for the variable among a segment's locals.
    #[inline]
    pub fn closing(&mut self) -> Closing<'_, T> {
        Closing(self)
    }

    /// The type of the variable.
    pub fn witness(&self) -> Witness<T> {
        Witness::NEW
    }
}

/// Clears a place when it is dropped.
pub struct Closing<'a, T>(&'a mut Place<T>);

impl<T> Closing<'_, T> {
    /// Leaves the place as it is, for the variable's scope goes on in another segment.
    #[inline]
    pub fn cancel(self) {
        mem::forget(self);
    }
}

impl<T> Drop for Closing<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.0.clear();
    }
}
