//! Keeping a captured call site alive while its clause borrows from it. See *Call site*.

use crate::machine::frames::chain::Frames;
use crate::machine::prompts::prompt::Prompt;
use crate::modes::Kind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{ptr, thread};

const FREE: usize = 0;
/// The continuation was dropped while it was lent, and now belongs to the lease.
const ABANDONED: usize = 1;
/// Lent to a clause that awaits, and so may be on any thread. A larger state names the thread on
/// which the clause is executing.
const LENT: usize = 2;

/// How long a continuation that was sent away waits for its clause to end.
const PATIENCE: Duration = Duration::from_secs(10);

#[inline]
fn this_thread() -> usize {
    thread_local!(static MARK: u32 = const { 0 });
    MARK.with(|mark| ptr::from_ref(mark).addr())
}

/// Atomic, because a sendable clause can hand its continuation to another thread.
pub(in crate::machine) struct Lent(AtomicUsize);

impl Lent {
    pub(in crate::machine) const fn new() -> Self {
        Self(AtomicUsize::new(FREE))
    }
}

pub(in crate::machine) struct Lease(Prompt);

impl Lease {
    /// # Safety
    ///
    /// `prompt` has just been detached, and nothing else knows of it yet.
    #[inline]
    pub(in crate::machine) unsafe fn new(prompt: Prompt) -> Self {
        // SAFETY: the caller's promise.
        unsafe { prompt.lent() }.store(this_thread(), Ordering::Relaxed);
        Self(prompt)
    }

    /// For a clause that goes on as a future.
    #[inline]
    pub(in crate::machine) fn on_any_thread(self) -> Self {
        // SAFETY: a lent prompt is not freed.
        let lent = unsafe { self.0.lent() };
        // It fails if the continuation has been abandoned, which must stand.
        _ = lent.compare_exchange(this_thread(), LENT, Ordering::AcqRel, Ordering::Acquire);
        self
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
    unsafe fn lent<'a>(self) -> &'a AtomicUsize {
        // SAFETY: the prompt is alive.
        unsafe { &(*self.get()).lent.0 }
    }

    /// Hands this detached prompt over to its lease, if it has one.
    #[inline]
    pub(in crate::machine) unsafe fn abandon_if_lent(self) -> bool {
        // SAFETY: the caller owns the prompt, and does not touch it after a handover.
        let lent = unsafe { self.lent() };
        let abandon = |state| (state != FREE).then_some(ABANDONED);
        lent.fetch_update(Ordering::AcqRel, Ordering::Acquire, abandon).is_ok()
    }

    /// Returns only once this detached prompt is not lent.
    #[inline(always)]
    pub(in crate::machine) unsafe fn await_release(self) {
        #[cold]
        fn wait(lent: &AtomicUsize, mode: Kind) {
            let start = Instant::now();
            while let holder @ LENT.. = lent.load(Ordering::Acquire) {
                assert!(
                    mode == Kind::Sendable && holder != this_thread() && start.elapsed() < PATIENCE,
                    "hop: a continuation was run while its clause still had the operation's \
                     borrowed arguments; run it from the suspension that the clause gives"
                );
                thread::yield_now();
            }
        }

        // SAFETY: the caller owns the prompt, so it is not abandoned.
        unsafe {
            if self.lent().load(Ordering::Acquire) != FREE {
                wait(self.lent(), (*self.get()).mode);
            }
        }
    }
}
