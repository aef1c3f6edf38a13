//! Waiting in a branch whose body may never yield.
//!
//! Under `block_on` an anchor's body does not return, so that anchor keeps no [watch](super::watch). What
//! waits in its branch therefore stays awake until the anchor has looked around, and sees for itself
//! whether the holder is polled. That anchor then does the same for the next one out. If the operation
//! stayed awake for them all, each `FuturesUnordered` between would double its polls.

use super::anchor::Anchor;
use super::rota::{MOST_IDLE_POLLS, NEVER_YIELDS};
use crate::machine::frames::driver::{Machine, Runner};
use crate::machine::prompts::prompt::Prompt;
use core::mem;
use core::task::Waker;

/// An ordinary combinator yields sooner.
const ROUSE_EVERY: u32 = 64;

pub(in crate::machine) struct Vigil {
    /// The [`looks`] when it began.
    looks: (u32, u32),
    /// How often the holder had been polled when it last saw a change.
    holder_polls: u64,
    /// Its own polls since then.
    polls: u32,
}

/// The anchor of the branch that is running.
unsafe fn anchor(machine: Machine) -> Option<Anchor> {
    // SAFETY: a running record is alive.
    unsafe {
        if let Runner::Branch(record) = machine.runner() { Some(record.anchor()) } else { None }
    }
}

/// How often `anchor` has looked around, and how often the outermost has looked at the queue of `prompt`.
/// A relieved clause runs while only the second is polled.
unsafe fn looks(anchor: Anchor, prompt: Prompt) -> (u32, u32) {
    // SAFETY: both are held.
    unsafe {
        let queue = prompt.rare().and_then(|rare| rare.queue.as_ref());
        (anchor.get().looks, queue.map_or(0, |queue| queue.looks()))
    }
}

/// Every unsafe method requires that it is called within a step of the machine, and that the prompt is visible.
impl Vigil {
    /// Outside a branch there is none.
    pub unsafe fn begin(machine: Machine, prompt: Prompt) -> Option<Self> {
        // SAFETY: the anchor of a running branch is held.
        unsafe {
            let anchor = anchor(machine)?;
            anchor.get().has_new_vigil = true;
            Some(Self { looks: looks(anchor, prompt), holder_polls: 0, polls: 0 })
        }
    }

    /// Has `waker` woken, if a clause has the parameters of `prompt`.
    pub unsafe fn keep(this: &mut Option<Self>, machine: Machine, prompt: Prompt, waker: &Waker) {
        // SAFETY: the anchor of a running branch is held. The prompt is ours, and its holder is not
        // running, as its clause would hide it.
        unsafe {
            let now = anchor(machine).map(|anchor| looks(anchor, prompt));
            this.take_if(|vigil| Some(vigil.looks) != now);
            let (Some(vigil), Some(holder)) = (this, prompt.holder()) else { return };
            vigil.polls += 1;
            if vigil.polls.is_multiple_of(ROUSE_EVERY) {
                let now = holder.rouse();
                if mem::replace(&mut vigil.holder_polls, now) != now {
                    vigil.polls = 0;
                }
            }
            assert!(vigil.polls < MOST_IDLE_POLLS, "{NEVER_YIELDS}");
        }
        waker.wake_by_ref();
    }
}
