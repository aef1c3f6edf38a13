//! Keeping a captured call site alive while its clause borrows from it. See *Call site*.

use super::chain::Frames;
use super::prompt::Prompt;
use crate::mode::Kind;
use std::sync::atomic::{AtomicU8, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const FREE: u8 = 0;
const LENT: u8 = 1;
/// The continuation was dropped while it was lent, and now belongs to the lease.
const ABANDONED: u8 = 2;

/// How long a continuation that was sent away waits for its clause to end.
const PATIENCE: Duration = Duration::from_secs(10);

/// Atomic, because a sendable clause can hand its continuation to another thread.
pub(super) struct Lent(AtomicU8);

impl Lent {
    pub(super) const fn new() -> Self {
        Self(AtomicU8::new(FREE))
    }
}

pub(super) struct Lease(Prompt);

impl Lease {
    /// # Safety
    ///
    /// `prompt` has just been detached, and nothing else knows of it yet.
    #[inline]
    pub(super) unsafe fn new(prompt: Prompt) -> Self {
        // SAFETY: the caller's promise.
        unsafe { prompt.lent() }.store(LENT, Ordering::Relaxed);
        Self(prompt)
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: a lent prompt is not freed. Once abandoned, it is ours alone.
        unsafe {
            if self.0.lent().swap(FREE, Ordering::AcqRel) == ABANDONED {
                self.0.frame().set_parent(None);
                drop(Frames(self.0.frame()));
            }
        }
    }
}

impl Prompt {
    #[inline(always)]
    unsafe fn lent<'a>(self) -> &'a AtomicU8 {
        // SAFETY: the prompt is alive.
        unsafe { &(*self.get()).lent.0 }
    }

    /// Hands this detached prompt over to its lease, if it has one.
    #[inline]
    pub(super) unsafe fn abandon_if_lent(self) -> bool {
        // SAFETY: the caller owns the prompt, and does not touch it after a handover.
        let lent = unsafe { self.lent() };
        lent.load(Ordering::Acquire) == LENT
            && lent.compare_exchange(LENT, ABANDONED, Ordering::AcqRel, Ordering::Acquire).is_ok()
    }

    /// Returns only once this detached prompt is not lent.
    #[inline(always)]
    pub(super) unsafe fn await_release(self) {
        #[cold]
        fn wait(lent: &AtomicU8, mode: Kind) {
            let start = Instant::now();
            while lent.load(Ordering::Acquire) != FREE {
                assert!(
                    mode == Kind::Sendable && start.elapsed() < PATIENCE,
                    "hop: a continuation was run while its clause still had the operation's \
                     borrowed arguments; run it from the suspension that the clause gives"
                );
                thread::yield_now();
            }
        }

        // SAFETY: the caller owns the prompt.
        unsafe {
            if self.lent().load(Ordering::Acquire) != FREE {
                wait(self.lent(), (*self.get()).mode);
            }
        }
    }
}
