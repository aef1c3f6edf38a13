//! Asks rustc what an expression does to a variable.
//!
//! The expression is repeated in a closure that never runs, on a stand-in for the variable. rustc
//! captures the stand-in in the weakest way that will do, and the closure's auto traits tell which:
//!
//! | The closure holds | It is | It is not |
//! |---|---|---|
//! | `&mut Owner<T>` | `Unpin` | `UnwindSafe` |
//! | `Owner<T>` | `UnwindSafe` | `Unpin` |
//! | `&Lender<T>` | `Copy` | `Send` |
//! | `&mut Lender<T>` | `Send` | `Copy` |
//!
//! Just one `impl` applies in each case, and inference takes the answer from it.

use super::polling::unreachable_step;
use super::verdicts::{No, Verdict, Yes};
use core::cell::Cell;
use core::marker::{PhantomData, PhantomPinned};
use core::ops::{Deref, DerefMut};
use core::panic::UnwindSafe;

/// A type that has no name, as a value.
///
/// A variable of this type is used only in code that never runs, so that it keeps no borrow alive.
pub struct Witness<T>(PhantomData<fn(T) -> T>);

impl<T> Clone for Witness<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Witness<T> {}

impl<T> Witness<T> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// The type of `_value`.
    pub fn of(_value: &T) -> Self {
        Self::NEW
    }

    /// Tells inference that `value` has this type.
    #[inline]
    pub fn link(self, value: T) -> T {
        value
    }

    /// Tells inference that `_variable` has this type.
    pub fn is_for(self, _variable: &T) {}

    /// A value, for code that never runs.
    pub fn value(self) -> T {
        unreachable_step()
    }

    /// A stand-in to ask [`Verdict::leaves_whole`] about.
    pub fn owner(self) -> Owner<T> {
        unreachable_step()
    }
}

impl Witness<()> {
    /// A stand-in to ask [`Verdict::only_reads`] about.
    pub fn lender<T: ?Sized>(_place: &T) -> Lender<T> {
        unreachable_step()
    }
}

/// Stands for a variable that may be moved from.
pub struct Owner<T>(pub T, PhantomPinned);

impl<T> UnwindSafe for Owner<T> {}

/// Stands for a place that may be borrowed mutably.
pub struct Lender<T: ?Sized>(PhantomData<(fn(&T), Cell<()>)>);

impl<T: ?Sized> Deref for Lender<T> {
    type Target = T;

    fn deref(&self) -> &T {
        unreachable_step()
    }
}

impl<T: ?Sized> DerefMut for Lender<T> {
    fn deref_mut(&mut self) -> &mut T {
        unreachable_step()
    }
}

/// For a closure that borrows an [`Owner`] mutably: whether it does no more.
pub trait LeavesWhole<A> {}

impl<F: Unpin> LeavesWhole<Yes> for F {}
impl<F: UnwindSafe> LeavesWhole<No> for F {}

/// For a closure that borrows a [`Lender`]: whether it does so immutably.
pub trait OnlyReads<A> {}

impl<F: Copy> OnlyReads<Yes> for F {}
impl<F: Send> OnlyReads<No> for F {}

impl<A> Verdict<A> {
    /// Makes this the answer to whether `_probe` moves nothing out of its [`Owner`].
    pub fn leaves_whole<W, F: FnOnce(W) + LeavesWhole<A>>(&self, _witnesses: W, _probe: F) {}

    /// Makes this the answer to whether `_probe` needs no mutable borrow of its [`Lender`].
    pub fn only_reads<W, F: FnOnce(W) + OnlyReads<A>>(&self, _witnesses: W, _probe: F) {}
}
