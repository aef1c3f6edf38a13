//! Clean-up in a continuation that its clause drops without having run it.
//!
//! A destructor cannot wait. So while the clause or its answer runs, such a continuation is only handed
//! in, to a frame under that answer. When the answer has ended, that frame cancels it.

use super::cancel::{cancelling, has_clean_up, is_cleaning};
use crate::machine::frames::chain::Frames;
use crate::machine::frames::frame::{Frame, between};
use crate::machine::frames::saved::Save;
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::machine::values::thread::Lock;
use alloc::sync::Arc;

/// What a continuation and its clones share with the frame that waits for them.
pub(in crate::machine) struct Unused(Lock<Fate>);

struct Fate {
    /// One of them has run, so the clean-up is that one's business.
    is_used: bool,
    reapers: usize,
    /// Only a reaper drops it, as only that shows that its borrows are alive.
    handed_in: Option<Frame>,
}

// SAFETY: a continuation and its clause's answer are on two threads only in the mode `sendable`.
unsafe impl Send for Fate {}

/// The waiting frame's end of an [`Unused`].
pub(in crate::machine) struct Reaper(Arc<Unused>);

impl Reaper {
    pub(super) fn is_spent(&self) -> bool {
        self.0.0.lock().is_used
    }

    /// Whether the continuation has neither run nor been dropped.
    pub(super) fn is_still_out(&self) -> bool {
        let fate = self.0.0.lock();
        !fate.is_used && fate.handed_in.is_none()
    }

    /// The chain that cancels the continuation, if it has been handed in.
    pub(super) fn into_clean_up(self, save: Save) -> Option<Frames> {
        let root = {
            let mut fate = self.0.0.lock();
            let is_used = fate.is_used;
            let root = fate.handed_in.take_if(|_| !is_used)?;
            fate.is_used = true;
            root
        };
        // SAFETY: the prompt is ours now. Its clause took the parameters, unless it has resumed.
        unsafe {
            if (*Prompt::of(root).get()).params == Params::Absent {
                Prompt::of(root).lose_params();
            }
        }
        Some(cancelling(Frames(root), save))
    }
}

impl Clone for Reaper {
    fn clone(&self) -> Self {
        self.0.0.lock().reapers += 1;
        Self(self.0.clone())
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        let last = {
            let mut fate = self.0.0.lock();
            fate.reapers -= 1;
            let is_last = fate.reapers == 0;
            fate.handed_in.take_if(|_| is_last)
        };
        drop(last.map(Frames));
    }
}

/// Every unsafe method requires that the caller owns the prompt.
impl Prompt {
    /// For a prompt that is about to be captured.
    pub unsafe fn watch_for_use(self) -> Reaper {
        let unused =
            Arc::new(Unused(Lock::new(Fate { is_used: false, reapers: 1, handed_in: None })));
        // SAFETY: the caller's promise.
        unsafe { self.rare_mut().unused = Some(unused.clone()) };
        Reaper(unused)
    }

    /// For a continuation that is about to run, or that leaves its reaper nothing to do.
    pub unsafe fn note_use(self) {
        // SAFETY: the caller's promise.
        let unused = unsafe { self.rare().is_some().then(|| self.rare_mut().unused.take()) };
        if let Some(unused) = unused.flatten() {
            unused.0.lock().is_used = true;
        }
    }

    /// An anchor is watched for what its branches may hold. Most hold no clean-up, and should not keep
    /// their locks while the answer runs.
    unsafe fn has_only_destructors(self) -> bool {
        // SAFETY: a detached prompt owns its frames. Only a host can reach them too, through a ticket.
        unsafe {
            let (top, floor) = ((*self.get()).top, Some(self.frame()));
            self.rare().is_some_and(|rare| rare.unused.is_some() && rare.ticket.is_none())
                && !has_clean_up(top, floor)
                && !between(top, floor).any(|frame| is_cleaning(frame))
        }
    }

    /// For a continuation that is being dropped. Tells whether a reaper has taken it over.
    pub unsafe fn hand_in_unused(self) -> bool {
        // SAFETY: the prompt is not touched once the lock, which it does not own, is released.
        unsafe {
            if self.rare().is_some_and(|rare| rare.proxy.is_some()) {
                self.bequeath();
            } else if self.has_only_destructors() {
                self.note_use();
                return false;
            }
            let Some(unused) = self.rare().and_then(|rare| rare.unused.clone()) else {
                return false;
            };
            let mut fate = unused.0.lock();
            let is_wanted = !fate.is_used && fate.reapers > 0 && fate.handed_in.is_none();
            if is_wanted {
                self.frame().set_parent(None);
                fate.handed_in = Some(self.frame());
            }
            is_wanted
        }
    }
}
