//! Keeping a captured call site alive while its clause borrows from it. See *Call site*.

use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::{Machine, Runner};
use crate::machine::frames::frame::{Frame, Header};
use crate::machine::frames::held::any_held;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::thread::{KNOWS_THREADS, ThreadName, block_until};
use crate::modes::Kind;
use alloc::boxed::Box;
use core::mem::MaybeUninit;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering};
use core::task::{Context, Waker};

const FREE: *mut Waker = ptr::null_mut();
/// The continuation was dropped while it was lent, and now belongs to the lease.
const ABANDONED: *mut Waker = ptr::without_provenance_mut(1);
/// Any other state is a boxed waker: the continuation is lent, and its owner waits to run it.
const LENT: *mut Waker = ptr::without_provenance_mut(2);

/// Atomic, because a sendable clause can hand its continuation to another thread.
pub(in crate::machine) struct Lent {
    state: AtomicPtr<Waker>,
    /// Written while it is lent.
    borrower: MaybeUninit<Borrower>,
}

struct Borrower {
    /// Where the clause started.
    thread: ThreadName,
    /// The clause's frame, once it has one. It is only compared.
    frame: AtomicPtr<Header>,
}

impl Lent {
    pub const fn new() -> Self {
        Self { state: AtomicPtr::new(FREE), borrower: MaybeUninit::uninit() }
    }

    /// As [`new`](Self::new), in place: copied from a constant, the borrower would be written too.
    #[inline(always)]
    pub unsafe fn init(this: *mut Self) {
        // SAFETY: the caller's memory.
        unsafe { (&raw mut (*this).state).write(AtomicPtr::new(FREE)) }
    }
}

/// # Safety
///
/// `state` has just been swapped out of a [`Lent`].
unsafe fn waiter(state: *mut Waker) -> Option<Waker> {
    // SAFETY: the swap has made the box ours.
    (![FREE, ABANDONED, LENT].contains(&state)).then(|| *unsafe { Box::from_raw(state) })
}

pub(in crate::machine) struct Lease(Prompt);

impl Lease {
    /// # Safety
    ///
    /// `prompt` has just been detached, and no other thread can own it yet.
    #[inline]
    pub unsafe fn new(prompt: Prompt) -> Self {
        let borrower = Borrower { thread: ThreadName::current(), frame: AtomicPtr::default() };
        // SAFETY: the caller's promise.
        unsafe {
            (&raw mut (*prompt.get()).lent.borrower).write(MaybeUninit::new(borrower));
            prompt.state().store(LENT, Ordering::Relaxed);
        }
        Self(prompt)
    }

    /// For a clause that goes on in `frame`.
    #[inline]
    pub fn for_frame(self, frame: Frame) -> Self {
        // SAFETY: a lent prompt is not freed.
        unsafe { self.0.borrower() }.frame.store(frame.0.as_ptr(), Ordering::Relaxed);
        self
    }

    pub fn prompt(&self) -> Prompt {
        self.0
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: a lent prompt is not freed. Once abandoned, it is ours alone; otherwise it is not
        // touched after the swap.
        unsafe {
            let state = self.0.state().swap(FREE, Ordering::AcqRel);
            if state == ABANDONED {
                self.0.frame().set_parent(None);
                drop(Frames(self.0.frame()));
            } else if let Some(waiter) = waiter(state) {
                waiter.wake();
            }
        }
    }
}

/// Every unsafe method requires that the prompt is alive, and those that change it that the caller
/// owns it.
impl Prompt {
    #[inline(always)]
    unsafe fn state<'a>(self) -> &'a AtomicPtr<Waker> {
        // SAFETY: the prompt is alive.
        unsafe { &(*self.get()).lent.state }
    }

    /// The prompt must have been lent since it was last detached.
    unsafe fn borrower<'a>(self) -> &'a Borrower {
        // SAFETY: `Lease::new` has written it.
        unsafe { (*self.get()).lent.borrower.assume_init_ref() }
    }

    #[inline(always)]
    pub unsafe fn is_lent(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { self.state() }.load(Ordering::Acquire) != FREE
    }

    /// Sets the state if the prompt is still lent, and tells whether it was.
    #[cold]
    unsafe fn update_lent(self, new: *mut Waker) -> bool {
        let change = |state| (state != FREE).then_some(new);
        // SAFETY: the prompt is alive, and is not touched after the update.
        let old = unsafe { self.state() }.fetch_update(Ordering::AcqRel, Ordering::Acquire, change);
        // SAFETY: one of the two has been swapped out, or was never put in.
        drop(unsafe { waiter(old.unwrap_or(new)) });
        old.is_ok()
    }

    /// Hands this detached prompt over to its lease, if it has one.
    #[inline]
    pub unsafe fn abandon_if_lent(self) -> bool {
        // SAFETY: the caller owns the prompt, and does not touch it after a handover.
        unsafe { self.is_lent() && self.update_lent(ABANDONED) }
    }

    /// Tells whether this detached prompt is free to run. If not, the machine's waker is woken when it
    /// is. `run` has no waker, and so sleeps until then.
    pub unsafe fn await_release(self, machine: Machine, cx: &Context<'_>) -> bool {
        // SAFETY: the caller owns the prompt, so it is not abandoned.
        unsafe {
            if !self.is_lent() {
                return true;
            }
            let (Borrower { thread, frame }, blocks) =
                (self.borrower(), machine.runner() == Runner::Blocking);
            let frame = frame.load(Ordering::Relaxed);
            let waits_for_itself = thread.is_current() && (blocks || frame.is_null())
                || any_held(|held| held.0.as_ptr() == frame);
            assert!(
                KNOWS_THREADS && self.nature().mode == Kind::Sendable && !waits_for_itself,
                "hop: a continuation was run while its clause still had the operation's borrowed \
                 arguments; run it from the suspension that the clause gives"
            );
            let is_free = |waker: &Waker| !self.update_lent(Box::into_raw(Box::new(waker.clone())));
            if blocks {
                block_until(is_free);
                return true;
            }
            is_free(cx.waker())
        }
    }
}
