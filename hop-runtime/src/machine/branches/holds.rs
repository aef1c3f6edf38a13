//! Which branch has which handler's parameters.
//!
//! A clause that takes the parameters of a prompt outside its branch is that prompt's *holder*, and is
//! listed in each anchor between the two. So whoever captures or drops one of those knows of it.

use super::anchor::Anchor;
use super::record::Record;
use crate::machine::clauses::mask::Traits;
use crate::machine::frames::driver::{Machine, Runner};
use crate::machine::frames::frame::Frame;
use crate::machine::prompts::prompt::Prompt;
use core::iter;

#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub prompt: Prompt,
    /// The branch of this anchor's in which the clause runs, directly or not.
    pub record: Record,
    /// The next anchor that lists it. It stays there, as no capture separates a hold from its prompt.
    outer: Option<Anchor>,
}

/// The clause in a branch that has a prompt's parameters.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Holder {
    /// The innermost branch around it.
    pub(super) record: Record,
    pub(super) mask: Frame,
    pub(super) clause: &'static Traits,
    pub(super) stage: Stage,
}

/// What the [watch](super::watch) has made of a holder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Trusted,
    /// The roll was called when its branch had been polled so often.
    Doubted(u64),
    /// A helper has run it, and that made so many polls.
    Relieved(u64),
}

/// Every unsafe method requires that this thread owns the prompt.
impl Prompt {
    pub unsafe fn holder(self) -> Option<Holder> {
        // SAFETY: the prompt is alive.
        unsafe { self.rare()?.holder }
    }

    pub(super) unsafe fn set_stage(self, stage: Stage) {
        // SAFETY: the prompt is ours.
        if let Some(holder) = &mut unsafe { self.rare_mut() }.holder {
            holder.stage = stage;
        }
    }
}

impl Record {
    /// This branch, which has a hold on `prompt`, and those around it as far as that prompt.
    pub(super) unsafe fn path(self, prompt: Prompt) -> impl Iterator<Item = Self> {
        // SAFETY: the anchors that list a hold are alive, and this thread owns them with the prompt.
        unsafe {
            let hold_in = move |anchor: Anchor| {
                anchor.get().holds.iter().find(|hold| hold.prompt == prompt).copied()
            };
            iter::successors(hold_in(self.anchor()), move |hold| hold_in(hold.outer?))
                .map(|hold| hold.record)
        }
    }
}

/// Every unsafe method requires that it is called within a step of this machine, and that any prompt
/// is visible.
impl Machine {
    /// The running branch and those around it, each with its anchor's machine and level.
    unsafe fn branches(self) -> impl Iterator<Item = (Record, Machine, u32)> {
        // SAFETY: a branch runs only within the step of its anchor, which has noted its machine.
        let around = |machine: Self| unsafe {
            let Runner::Branch(record) = machine.runner() else { return None };
            record.anchor().get().around.map(|(outer, _, level)| (record, outer, level))
        };
        iter::successors(around(self), move |(_, outer, _)| around(*outer))
    }

    /// Whether this stack, or one around it, is being cancelled.
    pub unsafe fn is_in_cancellation(self) -> bool {
        // SAFETY: the machines around a running branch are alive.
        unsafe {
            self.is_cancelling() || self.branches().any(|(_, outer, _)| outer.is_cancelling())
        }
    }

    /// Those of the [branches](Self::branches) that `prompt` is outside.
    unsafe fn branches_inside(self, prompt: Prompt) -> impl Iterator<Item = Record> {
        // SAFETY: the caller's promise.
        unsafe {
            let own = (*prompt.get()).below.level;
            self.branches().take_while(move |(.., level)| *level >= own).map(|(record, ..)| record)
        }
    }

    /// The scopes of the anchors between this stack and `prompt`. Their bodies and other branches see
    /// the prompts that a mask in this one hides.
    pub unsafe fn scopes_around(self, prompt: Prompt) -> impl Iterator<Item = Prompt> {
        // SAFETY: the anchors around a running branch are held.
        unsafe {
            let around = self.branches_inside(prompt).filter_map(|own| own.anchor().get().around);
            around.map(|(_, scope, _)| scope)
        }
    }

    /// Lists the clause in the frame `mask`, which has taken the parameters of `prompt`.
    pub unsafe fn hold(self, prompt: Prompt, mask: Frame, clause: &'static Traits) {
        // SAFETY: the anchors around a running branch are held.
        unsafe {
            let mut branches = self.branches_inside(prompt).peekable();
            let holder = |&record| Holder { record, mask, clause, stage: Stage::Trusted };
            prompt.rare_mut().holder = branches.peek().map(holder);
            while let Some(record) = branches.next() {
                let outer = branches.peek().map(|outer| outer.anchor());
                record.anchor().get().holds.push(Hold { prompt, record, outer });
            }
        }
    }

    /// Undoes [`hold`](Self::hold).
    pub unsafe fn let_go(self, prompt: Prompt) {
        // SAFETY: the anchors around a running branch are held.
        unsafe {
            if let Runner::Branch(record) = self.runner() {
                record.anchor().strike(prompt);
            }
        }
    }

    /// The prompts whose parameters another branch has that is polled beside this one.
    unsafe fn held_beside(self, inside: Prompt) -> impl Iterator<Item = Prompt> {
        // SAFETY: the anchors around a running branch are held.
        unsafe {
            self.branches_inside(inside).flat_map(|own| {
                own.anchor()
                    .get()
                    .holds
                    .iter()
                    .filter(move |hold| hold.record != own)
                    .map(|hold| hold.prompt)
            })
        }
    }

    /// A prompt outside `captor` whose parameters a capture there would take away.
    #[cold]
    pub unsafe fn busy_outside(self, captor: Prompt) -> Option<Prompt> {
        // SAFETY: the caller's promise.
        unsafe {
            self.held_beside(captor)
                .find(|held| captor.outward().skip(1).any(|outer| outer == *held))
        }
    }
}

impl Anchor {
    pub unsafe fn held_prompts<'a>(self) -> impl Iterator<Item = Prompt> + 'a {
        // SAFETY: the anchor is alive.
        unsafe { self.get() }.holds.iter().map(|hold| hold.prompt)
    }

    /// Removes the hold on `prompt` from this anchor and those outside it.
    unsafe fn strike(self, prompt: Prompt) {
        // SAFETY: a held prompt is below this anchor, and so is dropped after it.
        unsafe { prompt.rare_mut().holder = None };
        let mut next = Some(self);
        while let Some(anchor) = next {
            // SAFETY: an outer anchor has this one in a variable, so it is alive and held too.
            let holds = unsafe { &mut anchor.get().holds };
            let position = holds.iter().position(|hold| hold.prompt == prompt);
            next = position.and_then(|position| holds.swap_remove(position).outer);
        }
    }

    /// Gives up the parameters that one branch held, or that any did.
    pub(super) unsafe fn lose_holds(self, of: Option<Record>) {
        let is_lost = |hold: &&Hold| of.is_none_or(|record| hold.record == record);
        // SAFETY: a held prompt is below this anchor, and so is dropped after it.
        unsafe {
            while let Some(&Hold { prompt, .. }) = self.get().holds.iter().find(is_lost) {
                self.strike(prompt);
                prompt.lose_params();
            }
        }
    }
}
