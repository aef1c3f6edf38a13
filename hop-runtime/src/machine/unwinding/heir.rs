//! Taking back the continuations of a handler that is being [cancelled](super::boundary).
//!
//! One that is dropped after its [reaper](super::unused) has ended is handed in to the *heir*, which belongs to
//! the frame under that handler.
//!
//! A continuation, and all that it was resumed with, is valid for as long as its handler's chain may run, and
//! the heir lies under that chain. Only guests can end sooner. So only a handler that
//! [parks](crate::machine::guests) them has an heir.

use crate::machine::frames::chain::Frames;
use crate::machine::frames::frame::Frame;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::thread::Lock;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;

/// What a prompt and its clones share with their heir.
pub(in crate::machine) struct Estate(Lock<Bequests>);

struct Bequests {
    heirs: usize,
    /// Those that had been resumed come first, the newest in front. Only an heir drops them.
    handed_in: VecDeque<Frame>,
}

// SAFETY: a continuation and its heir are on two threads only in the mode `sendable`.
unsafe impl Send for Bequests {}

impl Estate {
    /// Tells whether an heir is there to take `continuation`.
    ///
    /// # Safety
    ///
    /// It is being dropped, and is not touched again if it is taken.
    pub(super) unsafe fn accept(&self, continuation: Frame, is_resumed: bool) -> bool {
        let Bequests { heirs: 1.., handed_in } = &mut *self.0.lock() else { return false };
        // SAFETY: the caller's promise.
        unsafe { continuation.set_parent(None) };
        if is_resumed {
            handed_in.push_front(continuation);
        } else {
            handed_in.push_back(continuation);
        }
        true
    }
}

pub(super) struct Heir(Arc<Estate>);

impl Heir {
    pub fn inherits(&self, estate: &Arc<Estate>) -> bool {
        Arc::ptr_eq(&self.0, estate)
    }

    /// The first continuation of which no clone has run. A clone of this heir may get a clone of that.
    pub fn into_continuation(self) -> Option<Frames> {
        let root = loop {
            let root = Frames(self.0.0.lock().handed_in.pop_front()?);
            // SAFETY: the prompt is ours now.
            if unsafe { Prompt::of(root.0).claim_clean_up() } {
                break root;
            }
        };
        // SAFETY: as above.
        unsafe { Prompt::of(root.0).settle_params() };
        // It may drop others, and `root` must be dropped even if that panics.
        drop(self);
        Some(root)
    }
}

impl Clone for Heir {
    fn clone(&self) -> Self {
        self.0.0.lock().heirs += 1;
        Self(self.0.clone())
    }
}

impl Drop for Heir {
    fn drop(&mut self) {
        let left = {
            let mut bequests = self.0.0.lock();
            bequests.heirs -= 1;
            if bequests.heirs == 0 { mem::take(&mut bequests.handed_in) } else { VecDeque::new() }
        };
        drop(left.into_iter().map(Frames).collect::<Vec<_>>());
    }
}

impl Prompt {
    /// # Safety
    ///
    /// The prompt is ours, and no proxy. It parks its guests, and is about to run above the frame that gets the
    /// result.
    pub(super) unsafe fn name_heir(self) -> Heir {
        let estate = Arc::new(Estate(Lock::new(Bequests { heirs: 1, handed_in: VecDeque::new() })));
        // SAFETY: the caller's promise. The lock keeps a host from reading the rare parts meanwhile.
        let _former = unsafe { self.refill(|| self.rare_mut().estate.replace(estate.clone())) };
        Heir(estate)
    }
}
