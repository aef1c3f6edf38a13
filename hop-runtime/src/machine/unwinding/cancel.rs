//! Orderly cancellation: of a running stack, and of a chain that has been paused.

use super::departure::Departure;
use super::finally::Finally;
use super::leaving::Leaving;
use crate::machine::branches::anchor::Anchor;
use crate::machine::clauses::mask::Mask;
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, between, refuse_clone};
use crate::machine::frames::saved::{Save, Saved};
use crate::machine::frames::stack::Cancellation;
use crate::machine::prompts::lifetimes::Kin;
use crate::machine::prompts::passing::passing;
use crate::machine::prompts::prompt::{Nature, Prompt};
use crate::machine::values::abilities::Abilities;
use crate::modes::{Mode, Multi};
use core::any::TypeId;
use core::task::Context;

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
unsafe fn serves_clean_up(frame: Frame) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        is_cleaning(frame) || frame.role() == Role::Finally && Finally::has_paused_clean_up(frame)
    }
}

/// Whether the operation that `top` waits for comes from a clean-up above `floor`. Those frames are alive.
unsafe fn is_from_clean_up(top: Option<Frame>, floor: Option<Frame>) -> bool {
    // SAFETY: the caller's promise. A requester's frames are alive, even if it has been leaked.
    unsafe {
        between(top, floor).any(|frame| serves_clean_up(frame))
            || Anchor::waiting_in(top)
                .is_some_and(|anchor| is_from_clean_up(anchor.top_of_requester(), None))
    }
}

/// Every unsafe method requires that it is called within a step of this machine, or by its driver.
impl Machine {
    /// Whether the operation that `prompt` is about to capture comes from a clean-up.
    pub unsafe fn is_in_clean_up_above(self, prompt: Prompt) -> bool {
        // SAFETY: the prompt is on this stack. Marks: any other frame that could tell counts as a guest.
        unsafe {
            let (own, below) = (self.marks(), (*prompt.get()).below);
            own.cleaning != below.cleaning
                || own.guests != below.guests && is_from_clean_up(self.top(), Some(prompt.frame()))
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
                // Its parameters are needed again by other branches, or by clean-up.
                Role::Mask => {
                    let mask = *Mask::of(frame);
                    mask.is_exclusive && (mask.outside != 0 || has_clean_up(self.top(), None))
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

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Runs the clean-up of whatever in this chain has started, and drops the rest.
    pub(crate) fn cancel(self) -> Chain<'a, (), M> {
        // SAFETY: the new frames hold this chain, and give `()`.
        unsafe { Chain::from_root(cancelling(self.into_frames(), pack::<T>).into_root()) }
    }
}

/// Cancels `chain` by resuming it with an abort, to a prompt that is put around it for that. If its
/// clean-up makes it give a value first, `save` takes that to be dropped.
pub(super) fn cancelling(chain: Frames, save: Save) -> Frames {
    const BOUNDARY: &Nature = &Nature {
        save_answer: |_| Saved::frame((), Abilities::fitting::<Multi>()),
        ..Nature::INERT
    };

    let boundary = passing(BOUNDARY, TypeId::of::<Cancelling>(), Kin::Apart);
    // SAFETY: the prompt is fresh, and both ways to its end give `()`.
    unsafe {
        let content = Cancelling { chain: Some(chain), boundary: boundary.identity(), save };
        boundary.enclose(Frames(Frame::new(Cancelling::VTABLE, content)))
    }
}

/// The root of the chain that is to be cancelled, if `prompt` is the boundary for that.
///
/// # Safety
///
/// The caller owns `prompt`, which has not started.
pub(in crate::machine) unsafe fn cancelled_by(prompt: Prompt) -> Option<Frame> {
    // SAFETY: only a boundary has this key, and until it starts it holds its `Cancelling`.
    unsafe {
        let frame =
            (*prompt.get()).next.filter(|_| (*prompt.get()).key == TypeId::of::<Cancelling>())?;
        (*frame.content::<Cancelling>()).chain.as_ref().map(|chain| chain.0)
    }
}

struct Cancelling {
    /// Missing once it has been started.
    chain: Option<Frames>,
    boundary: u64,
    save: Save,
}

impl Cancelling {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: Self::clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is `Self`, which owns each prompt in its chain. A prompt is
        // changed only once its lease has ended. `Leaving` gives what the resumption in it gives, or nothing.
        unsafe {
            let this = frame.content::<Self>();
            let Some(root) = (*this).chain.as_ref().map(|chain| chain.0) else {
                drop(((*this).save)(machine));
                return Self::finish(frame, machine);
            };
            let (mut next, mut paused) = (Some(root), None);
            while let Some(prompt) = next.and_then(|frame| Prompt::in_frame(frame)) {
                if !prompt.await_release(machine, cx) {
                    return false;
                }
                if prompt.is_cut() {
                    break;
                }
                let is_proxy = prompt.rare().is_some_and(|rare| rare.proxy.is_some());
                paused =
                    (is_proxy || (*prompt.get()).inside.clean_ups > 0).then_some(prompt).or(paused);
                // Guests: a host on another thread could drop what it was resumed with.
                next = prompt.refill(|| (*prompt.get()).next).filter(|_| !prompt.is_away(machine));
            }
            let Some(paused) = paused else { return Self::finish(frame, machine) };
            paused.refill(|| {
                let resumption = paused.take_next();
                (*paused.get()).resumption.take_if(|_| resumption.is_none());
                (*paused.get()).next = Some(Leaving::frame((*this).boundary, resumption));
            });
            machine.push((*this).chain.take().unwrap_unchecked());
            machine.defer()
        }
    }

    unsafe fn finish(frame: Frame, machine: Machine) -> bool {
        // SAFETY: it is the top frame. Result: `()` needs no room in the register.
        unsafe {
            machine.pop(frame);
            frame.destroy::<Self, ()>();
        }
        true
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        let copy = unsafe {
            let this = &*frame.content::<Self>();
            Self { chain: this.chain.as_ref().map(|chain| chain.duplicate()), ..*this }
        };
        Frame::new(Self::VTABLE, copy)
    }
}
