//! Orderly cancellation of a chain that has been paused.
//!
//! The chain is resumed with an [abort](super::leaving), to a *boundary*: a prompt that is put around it
//! for that. Its clean-up may pause it again, so that its handler answers with a new continuation. Nobody
//! is there to take that answer, so it is dropped, and the continuation is [taken back](super::heir) and
//! cancelled in turn.

use super::departure::Unwinder;
use super::finally::Finally;
use super::heir::Heir;
use super::leaving::Leaving;
use super::unused::Reaper;
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::frames::driver::{Machine, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, between};
use crate::machine::frames::saved::{Save, Saved};
use crate::machine::prompts::lifetimes::Kin;
use crate::machine::prompts::passing::passing;
use crate::machine::prompts::prompt::{Nature, Prompt};
use crate::machine::values::abilities::Abilities;
use crate::modes::{Mode, Multi};
use alloc::vec::Vec;
use core::any::TypeId;
use core::ptr;
use core::task::Context;

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Runs the clean-up of whatever in this chain has started, and drops the rest.
    pub(crate) fn cancel(self) -> Chain<'a, (), M> {
        // SAFETY: the new frames hold this chain, and give `()`.
        unsafe { Chain::from_root(cancelling(self.into_frames(), pack::<T>).into_root()) }
    }
}

/// Puts a boundary around `chain`, whose value `save` takes from the register.
pub(super) fn cancelling(chain: Frames, save: Save) -> Frames {
    const BOUNDARY: &Nature = &Nature {
        save_answer: |_| Saved::frame((), Abilities::fitting::<Multi>()),
        ..Nature::INERT
    };

    let boundary = passing(BOUNDARY, TypeId::of::<Cancelling>(), Kin::Apart);
    // SAFETY: the prompt is fresh, and ends only by an abort with `()`.
    unsafe { boundary.enclose(Frames(Cancelling::frame(chain, boundary.identity(), save))) }
}

pub(super) unsafe fn is_boundary(prompt: Prompt) -> bool {
    // SAFETY: the prompt is alive.
    unsafe { (*prompt.get()).key == TypeId::of::<Cancelling>() }
}

/// The root of the chain that is to be cancelled, if `prompt` is the boundary for that.
///
/// # Safety
///
/// The caller owns `prompt`, which has not started.
pub(in crate::machine) unsafe fn cancelled_by(prompt: Prompt) -> Option<Frame> {
    // SAFETY: until it starts, a boundary holds its `Cancelling`.
    unsafe {
        let frame = (*prompt.get()).next.filter(|_| is_boundary(prompt))?;
        (*frame.content::<Cancelling>()).chain.as_ref().map(|chain| chain.0)
    }
}

/// Whether the value of `frame`, which is alive, goes straight to its handler's heir in `boundary`. Its `reaper`
/// can then leave the continuation to that, so a clean-up that pauses again and again takes no space.
pub(super) unsafe fn has_heir_below(frame: Frame, reaper: &Reaper, boundary: u64) -> bool {
    // SAFETY: the frames below a live one are alive, and a vtable describes its frame's content.
    unsafe {
        let taker = between(frame.parent(), None).find(|each| each.role() != Role::Guest);
        taker.filter(|taker| ptr::eq(taker.vtable(), &VTABLE)).is_some_and(|taker| {
            let content = &*taker.content::<Cancelling>();
            content.boundary == boundary
                && content.heir.as_ref().is_some_and(|heir| reaper.is_succeeded_by(heir))
        })
    }
}

impl Machine {
    /// The boundaries that the frames above `captor` are leaving, the nearest first. The captor's answer must then
    /// not reach the code that is being cancelled.
    ///
    /// # Safety
    ///
    /// `captor` is visible, and on this machine's own stack.
    pub unsafe fn boundaries_past(self, captor: Prompt) -> Vec<u64> {
        let (mut targets, mut leaves_all, mut passed) = (Vec::new(), false, Vec::new());
        // SAFETY: the caller's promise, and Lookup. Marks: a frame that holds a departure counts as a guest.
        unsafe {
            if self.marks().guests == (*captor.get()).below.guests {
                return passed;
            }
            for frame in between(self.top(), captor.frame().parent()) {
                match frame.role() {
                    Role::Unwinder => match Unwinder::target(frame) {
                        Some(target) => targets.push(target),
                        None => leaves_all |= self.is_in_cancellation(),
                    },
                    Role::Finally => targets.extend(Finally::awaited_by(frame)),
                    Role::Prompt => targets.retain(|id| *id != (*Prompt::of(frame).get()).identity),
                    _ => {}
                }
            }
            // It looks no further than it must, as cancellations may be nested deeply.
            let mut reached = 0;
            for prompt in captor.outward() {
                if targets.is_empty() && !leaves_all {
                    break;
                }
                let identity = (*prompt.get()).identity;
                passed.extend(is_boundary(prompt).then_some(identity));
                if leaves_all || targets.contains(&identity) {
                    targets.retain(|target| *target != identity);
                    reached = passed.len();
                }
            }
            passed.truncate(reached);
        }
        passed
    }
}

/// The frame under a chain that is being cancelled. It gives no value, but leaves for the boundary.
struct Cancelling {
    /// Missing while it runs.
    chain: Option<Frames>,
    /// Gets a continuation that the chain's handler has kept, once that is dropped.
    heir: Option<Heir>,
    boundary: u64,
    save: Save,
}

/// A static, so that its address tells these frames from others.
static VTABLE: VTable = VTable {
    step: Cancelling::step,
    destroy: Frame::destroy::<Cancelling, ()>,
    clone: Cancelling::clone,
    role: Role::Body,
    lends: false,
    place: None,
};

impl Cancelling {
    fn frame(chain: Frames, boundary: u64, save: Save) -> Frame {
        Frame::new(&VTABLE, Self { chain: Some(chain), heir: None, boundary, save })
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is `Self`, which owns each prompt in its chain. A prompt is
        // changed only once its lease has ended. `Leaving` gives what the resumption in it gives, or nothing.
        // What the heir gets has the root's handler, so it gives the same type, and needs the same row.
        unsafe {
            // Deferral. Only its first step can find the machine armed.
            if machine.is_armed() {
                return machine.run_disarmed(frame.parent(), cx);
            }
            let this = frame.content::<Self>();
            if (*this).chain.is_none() {
                drop(((*this).save)(machine));
                (*this).chain = (*this).heir.take().and_then(Heir::into_continuation);
            }
            let root = (*this).chain.as_ref().and_then(|chain| Prompt::in_frame(chain.0));
            let Some(root) = root else { return Self::finish(frame, machine) };
            let (mut next, mut paused) = (Some(root.frame()), None);
            while let Some(prompt) = next.and_then(|frame| Prompt::in_frame(frame)) {
                if !prompt.await_release(machine, cx) {
                    return false;
                }
                if prompt.is_cut() {
                    break;
                }
                let has_clean_up = prompt.is_proxy() || (*prompt.get()).inside.clean_ups > 0;
                paused = has_clean_up.then_some(prompt).or(paused);
                // Guests: a host on another thread could drop what it was resumed with.
                next = prompt.refill(|| (*prompt.get()).next).filter(|_| !prompt.is_away(machine));
            }
            let Some(paused) = paused else { return Self::finish(frame, machine) };
            if !Self::delegate(root, paused, (*this).boundary) {
                paused.resume_by_leaving((*this).boundary);
            }
            let keeper = Some(root.real()).filter(|real| real.nature().keeps && !real.is_proxy());
            (*this).heir = keeper.map(|keeper| keeper.name_heir());
            machine.push((*this).chain.take().unwrap_unchecked());
            machine.defer()
        }
    }

    /// Gives a frame of its own to the first handler inside `root` that can keep a continuation, so that its
    /// answer does not end the handlers that were only put around it. Tells whether there is one.
    unsafe fn delegate(root: Prompt, paused: Prompt, boundary: u64) -> bool {
        // SAFETY: the prompts from `root` to `paused` are ours, and not lent. One without frames keeps no
        // guest, so no other thread knows it. A handler's prompt gives what its nature saves.
        unsafe {
            let mut outer = root;
            while outer != paused && !outer.has_frames() {
                let inner = Prompt::of((*outer.get()).next.unwrap_unchecked());
                if inner.nature().keeps {
                    let (chain, save) = (Frames(inner.frame()), inner.nature().save_answer);
                    (*outer.get()).next = Some(Self::frame(chain, boundary, save));
                    return true;
                }
                outer = inner;
            }
        }
        false
    }

    unsafe fn finish(frame: Frame, machine: Machine) -> bool {
        // SAFETY: it is the top frame. Without a resumption, `Leaving` gives nothing to the frame below.
        unsafe {
            let boundary = (*frame.content::<Self>()).boundary;
            machine.pop(frame);
            frame.destroy::<Self, ()>();
            machine.push(Leaving::frames(boundary, None));
            machine.defer()
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        let copy = unsafe {
            let this = &*frame.content::<Self>();
            let chain = this.chain.as_ref().map(|chain| chain.duplicate());
            Self { chain, heir: this.heir.clone(), ..*this }
        };
        Frame::new(&VTABLE, copy)
    }
}
