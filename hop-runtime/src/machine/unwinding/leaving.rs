//! What a paused chain is resumed with, in order to cancel it.
//!
//! It aborts to the boundary around that chain. But if the chain was paused in a clean-up, and has been
//! told how to go on, that clean-up ends first.

use super::abort::abort;
use super::cancel::is_cleaning;
use super::departure::{Departure, Unwinder};
use super::finally::Finally;
use crate::machine::frames::chain::{Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, between, refuse_clone};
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
    pub(super) fn frame(boundary: u64, resumption: Option<Frames>) -> Frame {
        Frame::new(&VTABLE, Self { boundary, can_go_on: resumption.is_some(), resumption })
    }

    /// If `next` is such a frame, takes the resumption out of it.
    pub fn take_resumption(next: &mut Frames) -> Option<Option<Frames>> {
        // SAFETY: Ownership: the chain's root is alive, and its vtable describes its content.
        unsafe {
            ptr::eq(next.0.vtable(), &VTABLE).then(|| (*next.0.content::<Self>()).resumption.take())
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is moved out before the frame is freed. A boundary answers
        // with `()`. Result: the frame below waits for the resumption, or is an anchor whose branch has it.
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
            let outermost = inside.filter(|frame| can_go_on && is_cleaning(*frame)).last();
            let Some(clean_up) = outermost else {
                drop(resumption);
                abort(machine, boundary, answer);
                return false;
            };
            Unwinder::insert(machine, clean_up, Departure::to(boundary, answer, machine), None);
            resumption.map(|resumption| machine.push(resumption));
            if clean_up.role() == Role::Finally {
                drop(Finally::take_value(clean_up));
            }
            machine.defer()
        }
    }
}
