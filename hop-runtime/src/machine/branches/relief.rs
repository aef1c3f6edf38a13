//! Running a clause to its end for a branch that nobody polls, as others need its handler's parameters.
//!
//! The anchor on top of the handler's stack does that, and is called the *helper*. It unlinks the
//! clause from its call site for the time of one poll:
//!
//! ```text
//!                             | callee    |  only these run
//!                             | clause    |
//!                             ~~~~~~~~~~~~~
//! | helper |                  | call site |
//! | anchor | ---- branch ---> | …         |
//! | prompt |
//! ```
//!
//! # Why it is sound
//!
//! The branch may have been leaked, and what it borrows may have ended. Its frames are still there.
//!
//! - *Borrows.* Only a clause whose arguments cannot point into the call site is relieved. All that it
//!   has then outlives its prompt, which is on the running stack. Its mask hides every prompt further in.
//! - *The call site.* It is unlinked, so it is not run, dropped or taken to be held. The machine is told
//!   that it is being cancelled, and so stops to ask when the mask has ended, before the result is stepped.
//! - *Nothing else runs the branch.* The helper is the top frame of the prompt's stack, and its body has
//!   returned. So no anchor between the prompt and the clause is open.
//! - *Lookup.* No capture separates a hold from its prompt, so the prompts and anchors between the two
//!   are those that the clause started under. Their tables may be stale. The clause does not see them, and
//!   the branch makes them afresh before it runs by itself.
//! - *Guests.* Stale tables cannot tell whether the result needs a marker, so it always gets one. Each
//!   anchor between the prompt and the clause learns of the guests that the clause has gained.
//! - *Threads.* No bound says that the result is `Send`. Unless a probe does, it is tied to this thread.
//! - *Requests.* They are for the prompt or for one outside it, so the helper passes them on as it does for
//!   a branch of its own. It is dropped before the branch is, and so never keeps a requester that is gone.

use super::anchor::{Anchor, Posted};
use super::holds::{Holder, Stage};
use super::record::{Record, UNKNOWN_STAMP};
use crate::machine::clauses::mask::Mask;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::{Machine, Runner, State, Stop};
use crate::machine::frames::frame::{Frame, between};
use crate::machine::frames::stack::{Cancellation, Marks, Stack};
use crate::machine::guests::Origin;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::cancel::cancellation_point;
use crate::machine::unwinding::departure::Departure;
use alloc::vec::Vec;
use core::mem;
use core::task::Waker;

impl Anchor {
    /// Polls the clause that has the parameters of `prompt`. It may leave a request with this anchor.
    ///
    /// # Safety
    ///
    /// This anchor's step is running, its body is closed, and no request is out. `prompt` is visible and
    /// on the same stack, and `holder` is its holder, whose arguments borrow nothing.
    pub(super) unsafe fn relieve(
        self,
        machine: Machine,
        prompt: Prompt,
        holder: Holder,
        waker: &Waker,
    ) {
        // SAFETY: the argument above.
        unsafe {
            let path: Vec<_> = holder.record.path(prompt).collect();
            let posted =
                descend(&path, machine, &mut |level| poll_clause(prompt, holder, level, waker));
            path.iter().for_each(|record| record.share_guests());
            if posted.is_some() {
                (self.get().posted, self.get().requester) = (posted, Some(holder.record));
            }
        }
    }
}

/// Has each anchor on `path` note its surroundings, as if it were polled, and calls `work` with the
/// level of the innermost branch. The machines between have no frames, so those are not held.
unsafe fn descend<T>(path: &[Record], machine: Machine, work: &mut impl FnMut(u32) -> T) -> T {
    // SAFETY: the anchors of a hold are alive, and have been polled. Each state outlasts `work`.
    unsafe {
        let level = machine.marks().level;
        let Some((&record, inner)) = path.split_last() else { return work(level) };
        let around = &mut record.anchor().get().around;
        *around = around.map(|(_, scope, _)| (machine, scope, level));
        let marks = Marks { level: level + 1, ..Marks::NONE };
        let stack = Stack { top: None, marks, ..record.get().stack };
        let mut state = State::new(stack, Runner::Branch(record));
        descend(inner, Machine(&raw mut state), work)
    }
}

/// Links a clause to its call site again. After a panic the clause is gone, and the branch stays stopped.
struct Splice {
    record: Record,
    call_site: Option<Frame>,
}

impl Drop for Splice {
    fn drop(&mut self) {
        // SAFETY: the record is alive, and has what is left of the frames that were above the call site.
        unsafe {
            let this = self.record.get();
            match between(this.stack.top, None).last() {
                Some(lowest) => lowest.set_parent(self.call_site),
                None => this.stack.top = self.call_site,
            }
            this.stamp = UNKNOWN_STAMP;
            self.record.rare().relieved_for = None;
        }
    }
}

unsafe fn poll_clause(prompt: Prompt, holder: Holder, level: u32, waker: &Waker) -> Option<Posted> {
    let record = holder.record;
    // SAFETY: the argument at the head of this file. A branch that is still stopped has asked for an
    // abort: a capture would have taken the prompt along, and the result is handed over as it returns.
    unsafe {
        let mask = *Mask::of(holder.mask);
        let lowest = if mask.has_marker { holder.mask.parent()? } else { holder.mask };
        let mut splice = Splice { record, call_site: lowest.parent() };
        lowest.set_parent(None);
        record.rare().relieved_for = Some(prompt);

        let has_aborted = mem::replace(&mut record.get().is_stopped, true);
        let mut stack = record.get().stack.take();
        let own = mem::replace(&mut stack.cancellation, Cancellation::Wanted);
        let mut state = State::new(stack, Runner::Branch(record));
        let machine = Machine(&raw mut state);
        let stop = machine.drive(waker, || {
            machine.stack().move_under(mask.site, level);
            if has_aborted {
                machine.unwind(Departure::All);
            }
        });

        let has_result = record.get().stack.top.is_some();
        if !has_result {
            record.get().stack = machine.stack().take();
        }
        let this = record.get();
        this.is_stopped = !has_result && !matches!(stop, Stop::Waiting);
        this.stack.cancellation = if has_aborted { Cancellation::Wanted } else { own };
        if has_result {
            if !(holder.clause.sends)().result {
                let result = this.stack.top.unwrap_unchecked();
                this.stack.top = result.parent();
                result.set_parent(None);
                this.stack.push(Frames(result).homebound());
            }
            let marker = prompt.marker(Origin::ANYTHING).into_frames().into_root();
            marker.set_parent(splice.call_site.replace(marker));
            this.stack.marks = this.stack.marks + Marks::GUEST;
            if own == Cancellation::Wanted {
                this.stack.push(cancellation_point());
            }
        }
        let posted = match stop {
            Stop::Waiting => return None,
            Stop::Ended => None,
            Stop::Outward(request, prompt) => {
                Some(Posted { request, prompt, payload: request.pack.unwrap_unchecked()(machine) })
            }
        };
        drop(splice);
        // The branch can go on, and may have the parameters of a handler further in.
        waker.wake_by_ref();
        posted
    }
}

impl Machine {
    /// If this machine relieves a clause that has just ended, takes its result away, which stops the
    /// driver. Tells whether it did.
    ///
    /// # Safety
    ///
    /// No frame is executing.
    pub unsafe fn end_relief(self) -> bool {
        // SAFETY: a running record is alive, and so is the prompt that it is relieved for. A clause that
        // takes the parameters anew is another holder.
        unsafe {
            let Runner::Branch(record) = self.runner() else { return false };
            let has_ended = |prompt: Prompt| {
                prompt.holder().is_none_or(|holder| !matches!(holder.stage, Stage::Relieved(_)))
            };
            let stops = record
                .get()
                .rare
                .as_ref()
                .and_then(|rare| rare.relieved_for)
                .is_some_and(has_ended);
            if stops {
                record.get().stack = self.stack().take();
            }
            stops
        }
    }
}
