//! Clean-up in a continuation that is dropped without having run.
//!
//! A destructor cannot wait. So while the clause or its answer runs, such a continuation is only handed
//! in, to a frame under that answer: its *reaper*. When the answer has ended, that frame cancels it.

use super::cancel::{has_clean_up, is_cleaning};
use super::heir::{Estate, Heir};
use crate::machine::frames::chain::Frames;
use crate::machine::frames::frame::{Frame, between};
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::machine::values::thread::Lock;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;

/// What a continuation and its clones share with the frame that waits for them.
pub(in crate::machine) struct Unused(Lock<Fate>);

#[derive(Default)]
struct Fate {
    /// One of them has run, so the clean-up is that one's business.
    is_used: bool,
    reapers: usize,
    /// The first that was dropped, and then the first that had been resumed, as that can end a clean-up which
    /// has begun. Only a reaper drops them, as only that shows that their borrows are alive.
    handed_in: Vec<Frame>,
    has_resumed_one: bool,
    /// The boundaries of the cancellations that wait for their clean-up. The last one goes on first.
    waiting: Vec<u64>,
    /// That of their handler, when they were captured.
    estate: Option<Arc<Estate>>,
    /// While the reaper's stack is being cloned: what the copies in that will share.
    fork: Option<Arc<Unused>>,
}

// SAFETY: a continuation and its reapers are on two threads only in the mode `sendable`.
unsafe impl Send for Fate {}

impl Unused {
    fn new(fate: Fate) -> Arc<Self> {
        Arc::new(Self(Lock::new(fate)))
    }

    /// What a clone of the continuation gets.
    pub fn for_clone(self: &Arc<Self>) -> Arc<Self> {
        self.0.lock().fork.as_ref().unwrap_or(self).clone()
    }
}

impl Fate {
    /// Tells whether it has taken the continuation, which must not be touched again if so.
    fn accept(&mut self, continuation: Frame, is_resumed: bool) -> bool {
        let is_better = self.handed_in.is_empty() || is_resumed && !self.has_resumed_one;
        let is_wanted = !self.is_used && self.reapers > 0 && is_better;
        if is_wanted {
            // SAFETY: the continuation is being dropped, and so is ours.
            unsafe { continuation.set_parent(None) };
            self.handed_in.push(continuation);
            self.has_resumed_one = is_resumed;
        }
        is_wanted
    }
}

/// The waiting frame's end of an [`Unused`].
pub(in crate::machine) struct Reaper(Arc<Unused>);

impl Reaper {
    /// A clause that is cloned with its continuation has a clean-up to see to in each copy. So the clones of the
    /// continuation that are made before the next clone of this reaper belong to that one.
    pub(super) fn fork(&self) -> Fork {
        let mut fate = self.0.0.lock();
        let (is_used, waiting, estate) = (fate.is_used, fate.waiting.clone(), fate.estate.clone());
        fate.fork = Some(Unused::new(Fate { is_used, waiting, estate, ..Fate::default() }));
        Fork(self.0.clone())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.0.lock().is_used
    }

    /// Whether the continuation has not run, and it or a clone has not been dropped.
    pub(super) fn is_still_out(&self) -> bool {
        let fate = self.0.0.lock();
        !fate.is_used && Arc::strong_count(&self.0) > fate.reapers + fate.handed_in.len()
    }

    /// The same, and no clone of this reaper is there to see to it.
    pub(super) fn has_outlasting_copy(&self) -> bool {
        self.is_still_out() && self.0.0.lock().reapers == 1
    }

    /// Notes that the cancellation of `boundary` waits, and is the next to go on.
    pub fn keep_waiting(&self, boundary: u64) {
        let waiting = &mut self.0.0.lock().waiting;
        waiting.retain(|known| *known != boundary);
        waiting.push(boundary);
    }

    pub(super) fn waiting(&self) -> Vec<u64> {
        self.0.0.lock().waiting.clone()
    }

    pub(super) fn is_succeeded_by(&self, heir: &Heir) -> bool {
        self.0.0.lock().estate.as_ref().is_some_and(|estate| heir.inherits(estate))
    }

    pub(super) fn take_waiting(&self) -> Option<u64> {
        mem::take(&mut self.0.0.lock().waiting).pop()
    }

    /// The continuation, if it has been handed in and is this reaper's to cancel.
    pub(super) fn into_continuation(self) -> Option<Frames> {
        let root = {
            let mut fate = self.0.0.lock();
            let is_used = fate.is_used;
            let root = fate.handed_in.pop_if(|_| !is_used)?;
            fate.is_used = true;
            Frames(root)
        };
        // SAFETY: the prompt is ours now.
        unsafe { Prompt::of(root.0).settle_params() };
        // It may drop a clone, and `root` must be dropped even if that panics.
        drop(self);
        Some(root)
    }
}

impl Clone for Reaper {
    fn clone(&self) -> Self {
        let fork = self.0.0.lock().fork.take().filter(|fork| Arc::strong_count(fork) > 1);
        let unused = fork.unwrap_or_else(|| self.0.clone());
        unused.0.lock().reapers += 1;
        Self(unused)
    }
}

/// Ends what [`Reaper::fork`] has begun, in case a `Clone` panics.
pub(in crate::machine) struct Fork(Arc<Unused>);

impl Drop for Fork {
    fn drop(&mut self) {
        self.0.0.lock().fork = None;
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        let left = {
            let mut fate = self.0.0.lock();
            fate.reapers -= 1;
            if fate.reapers == 0 { mem::take(&mut fate.handed_in) } else { Vec::new() }
        };
        // They have not outlasted this reaper, so they are not for an heir.
        for prompt in left.iter().copied().map(Prompt::of) {
            // SAFETY: the prompt is ours, and no proxy is handed in. The lock keeps a host from reading the rare parts meanwhile.
            let _estate = unsafe { prompt.refill(|| prompt.rare_mut().estate.take()) };
        }
        drop(left.into_iter().map(Frames).collect::<Vec<_>>());
    }
}

/// Every unsafe method requires that the caller owns the prompt.
impl Prompt {
    /// For a prompt that is about to be captured.
    pub unsafe fn watch_for_use(self) -> Reaper {
        // SAFETY: the caller's promise.
        let estate = unsafe { self.rare() }.and_then(|rare| rare.estate.clone());
        let unused = Unused::new(Fate { reapers: 1, estate, ..Fate::default() });
        // SAFETY: the caller's promise.
        unsafe { self.rare_mut().unused = Some(unused.clone()) };
        Reaper(unused)
    }

    /// For a continuation that has been dropped. Its clause took the parameters, unless it has resumed.
    pub(super) unsafe fn settle_params(self) {
        // SAFETY: the caller's promise.
        unsafe {
            if (*self.get()).params == Params::Absent {
                self.lose_params();
            }
        }
    }

    /// Parts this continuation, which is no proxy, from its clones. Tells whether none of them has run.
    pub(super) unsafe fn claim_clean_up(self) -> bool {
        // SAFETY: the caller's promise. The lock keeps a host from reading the rare parts meanwhile.
        let unused = unsafe { self.refill(|| self.rare_mut().unused.take()) };
        unused.is_some_and(|unused| !unused.0.lock().is_used)
    }

    /// For a continuation that is about to run, or that leaves its reaper nothing to do. Gives the boundary of
    /// a cancellation that waits for it, if it `takes_over` that from the reaper. That test runs under a lock.
    pub unsafe fn note_use(self, takes_over: impl FnOnce(u64) -> bool) -> Option<u64> {
        // SAFETY: the caller's promise.
        let unused = unsafe { (*self.get()).rare.as_mut()?.unused.take()? };
        let mut fate = unused.0.lock();
        fate.is_used = true;
        let next = fate.waiting.last().copied().filter(|boundary| takes_over(*boundary));
        next.inspect(|_| fate.waiting.clear())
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

    /// For a continuation that is being dropped. Tells whether a reaper or an heir has taken it over.
    pub unsafe fn hand_in_unused(self) -> bool {
        // SAFETY: the prompt is not touched once it has been accepted, and does not own those locks.
        unsafe {
            if self.is_proxy() {
                self.bequeath();
            } else if self.has_only_destructors() {
                self.note_use(|_| false);
                return false;
            }
            let Some(rare) = self.rare() else { return false };
            let (Some(unused), estate) = (rare.unused.clone(), rare.estate.clone()) else {
                return false;
            };
            let is_resumed =
                self.refill(|| (*self.get()).next.is_some() || (*self.get()).value.is_some());
            let mut fate = unused.0.lock();
            match estate.filter(|_| !fate.is_used && fate.reapers == 0) {
                Some(estate) => estate.accept(self.frame(), is_resumed),
                None => fate.accept(self.frame(), is_resumed),
            }
        }
    }
}
