//! The waker through which frames reach the machine.
//!
//! A future that a macro awaits out of hop's sight gets this waker too. To such a future it acts as
//! the executor's waker, and a clone of it is one.

use super::driver::{Machine, State};
use std::mem::ManuallyDrop;
use std::task::{RawWaker, RawWakerVTable, Waker};

static VTABLE: RawWakerVTable = RawWakerVTable::new(clone, wake, wake, |_| {});

/// # Safety
///
/// The waker must not outlive the machine's state or the executor's waker.
#[inline]
pub(super) unsafe fn borrowed(machine: Machine) -> ManuallyDrop<Waker> {
    // SAFETY: the vtable only reads a field that never changes, and calls a thread-safe waker.
    ManuallyDrop::new(unsafe { Waker::new(machine.0.cast_const().cast(), &VTABLE) })
}

/// # Safety
///
/// `data` is that of a waker from [`borrowed`], which the result does not outlive.
#[inline]
pub(super) unsafe fn executor<'a>(data: *const ()) -> &'a Waker {
    // SAFETY: the caller's promise.
    unsafe { &*(*data.cast::<State>()).waker }
}

unsafe fn clone(data: *const ()) -> RawWaker {
    // SAFETY: only `borrowed` uses this vtable.
    let waker = ManuallyDrop::new(unsafe { executor(data) }.clone());
    RawWaker::new(waker.data(), waker.vtable())
}

unsafe fn wake(data: *const ()) {
    // SAFETY: only `borrowed` uses this vtable.
    unsafe { executor(data) }.wake_by_ref();
}
