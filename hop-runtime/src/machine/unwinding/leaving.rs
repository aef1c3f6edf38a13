//! What a paused chain is resumed with, in order to cancel it.
//!
//! It aborts to the boundary around that chain. But if the chain was paused in a clean-up, and has been
//! told how to go on, that clean-up ends first, and so does a clause whose parameters a clean-up may need.
//! If it was paused in a clause that has one of those in its continuation, that continuation is resumed with
//! such a frame in turn.

use super::abort::abort;
use super::cancel::{has_clean_up, is_cleaning, needed_mask, serves_clean_up};
use super::departure::{Departure, Unwinder};
use super::finally::Finally;
use crate::machine::frames::chain::{Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, between, refuse_clone};
use crate::machine::prompts::prompt::Prompt;
use crate::modes::Once;
use core::ptr;
use core::task::Context;

pub(in crate::machine) struct Leaving {
    boundary: u64,
    /// What the chain had been resumed with.
    resumption: Option<Frames>,
    /// It had been resumed, although a branch may have taken that resumption.
    can_go_on: bool,
}

/// A static, so that its address tells these frames from others. They are stepped before any clone.
static VTABLE: VTable = VTable {
    step: Leaving::step,
    destroy: Frame::destroy::<Leaving, ()>,
    clone: refuse_clone,
    role: Role::Body,
    lends: false,
    place: None,
};

impl Leaving {
    pub(super) fn frames(boundary: u64, resumption: Option<Frames>) -> Frames {
        Frames(Frame::new(&VTABLE, Self { boundary, can_go_on: resumption.is_some(), resumption }))
    }

    /// If `next` is such a frame, or several in one another, takes the resumption out of it.
    pub fn take_resumption(next: &mut Frames) -> Option<Option<Frames>> {
        // SAFETY: Ownership: the chain's root is alive, and its vtable describes its content.
        let this = unsafe { ptr::eq(next.0.vtable(), &VTABLE).then(|| &mut *next.0.content()) };
        let Self { resumption, .. } = this?;
        resumption.as_mut().and_then(Self::take_resumption).or_else(|| Some(resumption.take()))
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is moved out before the frame is freed. A boundary answers with
        // `()`. Result: the frame below takes what the resumption gives, or is an anchor whose branch has it.
        // Deferral: the frame that gets an unwinder may be executing, but its step ends without a value.
        unsafe {
            let Self { boundary, resumption, can_go_on } = frame.content::<Self>().read();
            machine.pop(frame);
            frame.free::<Self, ()>();
            let boundary = machine.scope().find_identity(boundary).expect(
                "hop: a continuation was paused again while it was being cancelled, and has been \
                 resumed elsewhere; drop it instead",
            );
            let (answer, inside) = (
                Lowered::<(), Once>::Value(()),
                between(machine.top(), None).take_while(|frame| *frame != boundary.frame()),
            );
            // One that is outside its branch is waited for when that branch is cancelled.
            let has_parameters = |frame| {
                needed_mask(frame).is_some_and(|mask| {
                    mask.outside == 0 && has_clean_up(Some(frame), Some(mask.prompt.frame()))
                })
            };
            let must_end = |frame: &Frame| serves_clean_up(*frame) || has_parameters(*frame);
            let outermost = inside.filter(|frame| can_go_on && must_end(frame)).last();
            let Some(outermost) = outermost else {
                drop(resumption);
                abort(machine, boundary, answer);
                return false;
            };
            let is_reaper = outermost.role() == Role::Finally && !is_cleaning(outermost);
            if is_reaper {
                Finally::leave_after_clean_up(outermost, boundary);
            } else if !Unwinder::goes_to(outermost, boundary) {
                Unwinder::insert(
                    machine,
                    outermost,
                    Departure::to(boundary, answer, machine),
                    None,
                );
            }
            resumption.map(|resumption| machine.push(resumption));
            if outermost.role() == Role::Finally && !is_reaper {
                drop(Finally::take_value(outermost));
            }
            machine.defer()
        }
    }
}

impl Prompt {
    /// Puts what this detached prompt has been resumed with, if anything, into a [`Leaving`].
    ///
    /// # Safety
    ///
    /// The prompt is ours, and not lent.
    pub unsafe fn resume_by_leaving(self, boundary: u64) {
        // SAFETY: `Leaving` gives what the resumption in it gives, or nothing.
        unsafe {
            self.refill(|| {
                let resumption = self.take_next();
                (*self.get()).resumption.take_if(|_| resumption.is_none());
                (*self.get()).next = Some(Leaving::frames(boundary, resumption).into_root());
            });
        }
    }
}

impl Machine {
    /// Whether the top frame can leave for `boundary`.
    ///
    /// # Safety
    ///
    /// It is called within a step of this machine.
    pub unsafe fn sees(self, boundary: u64) -> bool {
        // SAFETY: Lookup: the scope is alive.
        unsafe { self.scope().find_identity(boundary) }.is_some()
    }
}
