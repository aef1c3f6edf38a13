//! Orderly cancellation of a running stack, and what any cancellation waits for.

use super::departure::Departure;
use super::finally::Finally;
use crate::machine::branches::anchor::Anchor;
use crate::machine::clauses::mask::Mask;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, between, refuse_clone};
use crate::machine::frames::stack::Cancellation;
use crate::machine::prompts::prompt::Prompt;

/// Whether leaving `top` and the frames below it, as far as those above `floor`, runs any clean-up.
///
/// # Safety
///
/// Those frames are alive.
pub(in crate::machine) unsafe fn has_clean_up(top: Option<Frame>, floor: Option<Frame>) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        between(top, floor).any(|frame| match frame.role() {
            Role::Finally => Finally::has_started(frame),
            Role::Anchor => Anchor::of(frame).has_clean_up(),
            _ => false,
        })
    }
}

/// Whether what lies above `frame`, which is alive, is a clean-up that has begun.
pub(super) unsafe fn is_cleaning(frame: Frame) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        match frame.role() {
            Role::Unwinder => true,
            Role::Finally => Finally::is_cleaning(frame),
            _ => false,
        }
    }
}

/// The same, or a clause that such a clean-up waits for.
pub(super) unsafe fn serves_clean_up(frame: Frame) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        is_cleaning(frame) || frame.role() == Role::Finally && Finally::has_paused_clean_up(frame)
    }
}

/// The mask in `frame`, which is alive, if a clean-up may need the parameters that its clause has.
pub(super) unsafe fn needed_mask(frame: Frame) -> Option<Mask> {
    // SAFETY: a role tells what a frame's content starts with.
    unsafe { (frame.role() == Role::Mask).then(|| *Mask::of(frame)).filter(|mask| mask.is_needed) }
}

/// Whether the operation that `top` waits for comes from a frame above `floor` that passes `test`. Those
/// frames are alive.
unsafe fn is_from(
    top: Option<Frame>,
    floor: Option<Frame>,
    test: unsafe fn(Frame) -> bool,
) -> bool {
    // SAFETY: the caller's promise. A requester's frames are alive, even if it has been leaked.
    unsafe {
        between(top, floor).any(|frame| test(frame))
            || Anchor::waiting_in(top)
                .is_some_and(|anchor| is_from(anchor.top_of_requester(), None, test))
    }
}

/// Every unsafe method requires that it is called within a step of this machine, or by its driver.
impl Machine {
    /// Whether the operation that `prompt` is about to capture comes from a clean-up, or from a clause whose
    /// parameters a clean-up may need.
    pub unsafe fn is_in_clean_up_above(self, prompt: Prompt) -> bool {
        // SAFETY: the prompt is on this stack. Marks: any other frame that could tell counts as a guest.
        unsafe {
            let (own, below) = (self.marks(), (*prompt.get()).below);
            let (top, floor) = (self.top(), Some(prompt.frame()));
            own.cleaning != below.cleaning
                || own.guests != below.guests
                    && (is_from(top, floor, serves_clean_up)
                        || is_from(top, floor, |frame| needed_mask(frame).is_some())
                            && has_clean_up(top, floor))
        }
    }

    /// Starts to cancel the whole stack, unless that has started. No frame may be executing.
    pub unsafe fn begin_cancelling(self) {
        // SAFETY: the caller's promise.
        unsafe {
            if !self.is_cancelling() {
                self.stack().cancellation = Cancellation::Wanted;
                self.cancel_unless_shielded();
            }
        }
    }

    /// Tells whether it could begin. No frame may be executing, and the register must be empty.
    #[cold]
    pub unsafe fn cancel_unless_shielded(self) -> bool {
        // SAFETY: the frames of the running stack are alive.
        unsafe {
            if self.end_relief() {
                return true;
            }
            let shields = |frame: Frame| match frame.role() {
                // Its parameters are needed again by other branches, or by clean-up outside the clause.
                Role::Mask => {
                    let mask = *Mask::of(frame);
                    mask.is_exclusive && (mask.outside != 0 || has_clean_up(Some(frame), None))
                }
                _ => serves_clean_up(frame),
            };
            let is_shielded = between(self.top(), None).any(shields);
            if !is_shielded {
                self.unwind(Departure::All);
            }
            !is_shielded
        }
    }

    /// As [`defer`](Self::defer), at the end of something that a cancellation may have waited for.
    #[inline(always)]
    pub unsafe fn defer_or_cancel(self) -> bool {
        const TRY: &Request = &Request {
            // SAFETY: the root is no frame's prompt, so only the driver serves this.
            serve: |machine, _| unsafe { machine.cancel_unless_shielded() },
            pack: None,
        };

        // SAFETY: the caller's promise.
        unsafe {
            if self.is_cancelling() { self.request(TRY, Prompt::root()) } else { self.defer() }
        }
    }

    /// Has the nearest stack that is being cancelled unwound, and so leaves any branch between as an
    /// abort does. Gives what the current step must return.
    pub(super) unsafe fn request_unwinding(self) -> bool {
        const ALL: &Request = &Request {
            // SAFETY: the root is no frame's prompt, so only the driver serves this.
            serve: |machine, _| unsafe { machine.unwind(Departure::All) },
            pack: Some(pack::<()>),
        };

        // SAFETY: the caller's promise.
        unsafe { self.request(ALL, Prompt::root()) }
    }

    /// Lets a cancellation that has waited begin before the top frame, which has not started, is stepped.
    pub(super) unsafe fn push_cancellation_point(self) {
        // SAFETY: the caller's promise.
        unsafe {
            if self.is_cancelling() {
                self.push(cancellation_point());
            }
        }
    }
}

/// A frame that gives nothing, for the top of a frame that has not started.
pub(in crate::machine) fn cancellation_point() -> Frames {
    const VTABLE: &VTable = &VTable {
        // SAFETY: it is the top frame, and the one below it takes no value.
        step: |frame, cx| unsafe {
            Machine::of(cx).pop(frame);
            frame.free::<(), ()>();
            Machine::of(cx).defer_or_cancel()
        },
        destroy: Frame::destroy::<(), ()>,
        // It is stepped before anything else can happen, unless it waits for a branch.
        clone: refuse_clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    Frames(Frame::new(VTABLE, ()))
}
