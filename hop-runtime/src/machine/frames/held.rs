//! The frames that this thread is running, dropping or cloning at this moment.
//!
//! Such a frame is *held*. It has not been leaked, so all that it borrows is alive, and no other
//! thread has it. Code that is not given a machine, such as a destructor, has no other way to know.
//!
//! Without `std` no frame is known to be held, and every caller then takes its safe way out.

use super::frame::{Frame, between};
use crate::machine::values::thread::per_thread;
use core::cell::Cell;
use core::{iter, ptr};

per_thread!(static INNERMOST: Cell<*const Holding> = const { Cell::new(ptr::null()) });

/// One stack that is held, in a list that lies on the native stack.
pub(in crate::machine) struct Holding {
    top: *const Option<Frame>,
    outer: Cell<*const Holding>,
    /// Zero until it has been asked for, or [`AT_REST`].
    outermost: Cell<usize>,
}

/// Marks a stack that is not running. No holding lies at that address.
const AT_REST: usize = 1;

/// Ends a [`Holding`].
pub(in crate::machine) struct Entered<'a>(&'a Holding);

impl Holding {
    /// Of frames that are being dropped or cloned.
    #[inline(always)]
    pub fn new(top: *const Option<Frame>) -> Self {
        Self { outermost: Cell::new(AT_REST), ..Self::running(top) }
    }

    #[inline(always)]
    pub fn running(top: *const Option<Frame>) -> Self {
        Self { top, outer: Cell::new(ptr::null()), outermost: Cell::new(0) }
    }

    /// Where on the native stack the thread's outermost holding lies. This one must be running.
    #[inline(always)]
    pub fn outermost(&self) -> usize {
        let mut holding = self;
        // SAFETY: the holdings outside an entered one are alive.
        while let Some(outer) = unsafe { holding.outer.get().as_ref() } {
            holding = outer;
            if let known @ 2.. = holding.outermost.get() {
                self.outermost.set(known);
                return known;
            }
        }
        self.outermost.set(ptr::from_ref(holding).addr());
        self.outermost.get()
    }

    /// # Safety
    ///
    /// Until the guard is dropped, which it must be in the same function, `top` can be read and
    /// leads through live frames whenever code outside the machine runs.
    #[inline(always)]
    pub unsafe fn enter(&self) -> Entered<'_> {
        _ = INNERMOST.try_with(|innermost| self.outer.set(innermost.replace(self)));
        Entered(self)
    }
}

impl Drop for Entered<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        _ = INNERMOST.try_with(|innermost| innermost.set(self.0.outer.get()));
    }
}

/// Runs `work` with `top` and the frames below it held.
///
/// # Safety
///
/// They stay alive and linked meanwhile.
pub(in crate::machine) unsafe fn holding<T>(top: Frame, work: impl FnOnce() -> T) -> T {
    let top = Some(top);
    let holding = Holding::new(&raw const top);
    // SAFETY: the caller's promise.
    let _held = unsafe { holding.enter() };
    work()
}

/// The innermost first. They must not be kept.
#[inline]
fn holdings<'a>() -> impl Iterator<Item = &'a Holding> {
    let innermost = INNERMOST.try_with(Cell::get).unwrap_or(ptr::null());
    // SAFETY: each entry is removed before its function returns.
    unsafe { iter::successors(innermost.as_ref(), |holding| holding.outer.get().as_ref()) }
}

/// Whether a frame that this thread holds passes `test`. The innermost are tried first.
#[inline]
pub(in crate::machine) fn any_held(mut test: impl FnMut(Frame) -> bool) -> bool {
    // SAFETY: an entry was promised a valid `top`.
    holdings().any(|holding| unsafe { between(*holding.top, None) }.any(&mut test))
}

/// Where the frames were written that this thread is running, the innermost first.
#[cfg(feature = "std")]
pub(crate) fn running_places() -> alloc::vec::Vec<&'static crate::protocol::place::Place> {
    let running = holdings().filter(|holding| holding.outermost.get() != AT_REST);
    // SAFETY: an entry was promised a valid `top`, and no frame's code runs meanwhile.
    unsafe {
        let frames = running.flat_map(|holding| between(*holding.top, None));
        frames.filter_map(|frame| frame.vtable().place).collect()
    }
}
