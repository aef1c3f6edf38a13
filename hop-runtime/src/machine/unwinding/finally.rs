//! The frame that lies under a body, and runs clean-up however that body is left.

use super::boundary::{cancelling, has_heir_below};
use super::cancel::cancellation_point;
use super::leaving::Leaving;
use super::unused::{Fork, Reaper};
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::frames::saved::{Save, Saved};
use crate::machine::frames::stack::Marks;
use crate::machine::guests::Guest;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::abilities::Abilities;
use crate::machine::values::fits::Fits;
use crate::modes::Mode;
use alloc::vec::Vec;
use core::task::Context;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Fresh,
    /// Its child is the body.
    Waiting,
    /// The body has been dropped, and an unwinder lies below.
    Interrupted,
    /// Its child is the clean-up.
    Cleaning,
}

enum CleanUp {
    Chain(Frames),
    /// That of a continuation, if a clause drops it unused.
    Unused(Reaper),
}

/// The fields are dropped in this order: the body may borrow from the clean-up.
pub(in crate::machine) struct Finally {
    body: Option<Frames>,
    /// The body's value, while the clean-up runs.
    value: Option<Frames>,
    clean_up: Option<CleanUp>,
    save: Save,
    phase: Phase,
    /// It reaps a continuation that was captured in a clean-up, or in a clause that one needs. It then counts
    /// as a guest, so that a capture further out looks whether that is still paused.
    reaps_clean_up: bool,
    /// It has let a cancellation begin, which it does only once.
    has_given_way: bool,
}

impl<'a, T: Fits<M>, M: Mode> Chain<'a, T, M> {
    /// Runs `clean_up` when this chain is left.
    pub(crate) fn finally(self, clean_up: Chain<'a, (), M>) -> Self {
        // SAFETY: the frame holds both chains and a `T`, which all fit `M` and outlive `'a`.
        unsafe { Self::around(self.into_frames(), clean_up.into_frames(), false) }
    }

    /// # Safety
    ///
    /// `body` gives a `T` and `clean_up` gives `()`. Both fit `M`, and outlive `'a` but for what the
    /// body borrows from the clean-up, if that `lends`.
    pub(super) unsafe fn around(body: Frames, clean_up: Frames, lends: bool) -> Self {
        let vtable = if lends {
            const { &VTable { lends: true, ..*Finally::VTABLE } }
        } else {
            Finally::VTABLE
        };
        // SAFETY: Result: it is called when the body has given its `T`.
        let save: Save =
            |machine| Saved::frame(unsafe { machine.take::<T>() }, Abilities::fitting::<M>());
        let (body, clean_up) = (Some(body), Some(CleanUp::Chain(clean_up)));
        let content = Finally {
            body,
            value: None,
            clean_up,
            save,
            phase: Phase::Fresh,
            reaps_clean_up: false,
            has_given_way: false,
        };
        // SAFETY: the caller's promise.
        unsafe { Self::from_root(Frame::new(vtable, content)) }
    }
}

/// Every unsafe function requires that its frame is a live `Finally`.
impl Finally {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: Self::clone,
        role: Role::Finally,
        lends: false,
        place: None,
    };

    /// The reference must be given up before any other code runs.
    unsafe fn of<'a>(frame: Frame) -> &'a mut Self {
        // SAFETY: the caller's promise.
        unsafe { &mut *frame.content::<Self>() }
    }

    fn marks(&self) -> Marks {
        let (cleaning, guests) =
            (u32::from(self.phase == Phase::Cleaning), u32::from(self.reaps_clean_up));
        Marks { cleaning, guests, ..Marks::CLEAN_UP }
    }

    /// Whether the clause above it has a continuation that was captured in a clean-up.
    pub unsafe fn has_paused_clean_up(frame: Frame) -> bool {
        // SAFETY: the caller's promise.
        let this = unsafe { Self::of(frame) };
        this.reaps_clean_up
            && this.phase == Phase::Waiting
            && !this.has_given_way
            && this.reaper().is_some_and(Reaper::is_still_out)
    }

    /// Has the stack left for `boundary`, which is visible, once that clean-up or its clause has ended.
    pub unsafe fn leave_after_clean_up(frame: Frame, boundary: Prompt) {
        // SAFETY: the caller's promise.
        unsafe {
            Self::of(frame).reaper().inspect(|reaper| reaper.keep_waiting(boundary.identity()))
        };
    }

    /// The boundaries of the cancellations that wait for it like that.
    pub unsafe fn awaited_by(frame: Frame) -> Vec<u64> {
        // SAFETY: the caller's promise.
        unsafe { Self::of(frame) }.reaper().map(Reaper::waiting).unwrap_or_default()
    }

    /// For frames that are alive, and about to be cloned from the top down.
    pub unsafe fn fork_reapers(frames: impl Iterator<Item = Frame>) -> Vec<Fork> {
        // SAFETY: a role tells what a frame's content is.
        unsafe {
            let own = frames.filter(|frame| frame.role() == Role::Finally);
            own.filter_map(|frame| Self::of(frame).reaper().map(Reaper::fork)).collect()
        }
    }

    fn reaper(&self) -> Option<&Reaper> {
        match &self.clean_up {
            Some(CleanUp::Unused(reaper)) => Some(reaper),
            _ => None,
        }
    }

    pub unsafe fn has_started(frame: Frame) -> bool {
        // SAFETY: the caller's promise.
        unsafe { Self::of(frame).phase != Phase::Fresh && !Self::is_spent(frame) }
    }

    pub unsafe fn is_cleaning(frame: Frame) -> bool {
        // SAFETY: the caller's promise.
        unsafe { Self::of(frame).phase == Phase::Cleaning }
    }

    /// For a frame that is cleaning, and has been given an unwinder.
    pub unsafe fn take_value(frame: Frame) -> Option<Frames> {
        // SAFETY: the caller's promise.
        unsafe { Self::of(frame).value.take() }
    }

    unsafe fn is_spent(frame: Frame) -> bool {
        // SAFETY: the caller's promise.
        unsafe { Self::of(frame) }.reaper().is_some_and(Reaper::is_spent)
    }

    /// A departure has reached this top frame. Tells whether it has clean-up to run; if not, it is
    /// no longer marked, and is to be dropped.
    pub unsafe fn interrupt(frame: Frame, machine: Machine) -> bool {
        // SAFETY: the caller's promise. Marks: the frame is counted from its first step.
        unsafe {
            let this = Self::of(frame);
            match this.phase {
                Phase::Fresh => false,
                Phase::Waiting => {
                    this.phase = Phase::Interrupted;
                    true
                }
                Phase::Interrupted | Phase::Cleaning => {
                    machine.unmark(this.marks());
                    false
                }
            }
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Result: the phase tells whether the register holds the body's value. The clean-up
        // gives `()`, and an unwinder takes nothing.
        unsafe {
            if let Some(body) = Self::of(frame).body.take() {
                machine.mark(Marks::CLEAN_UP);
                Self::of(frame).phase = Phase::Waiting;
                if !machine.call(body, cx) {
                    return false;
                }
            }
            if let Some(has_finished) = Self::give_way(frame, machine) {
                return has_finished;
            }
            let phase = core::mem::replace(&mut Self::of(frame).phase, Phase::Cleaning);
            if phase != Phase::Cleaning {
                machine.mark(Marks::CLEANING);
            }
            if phase == Phase::Waiting {
                Self::of(frame).value = Some((Self::of(frame).save)(machine));
            }
            let clean_up = match Self::of(frame).clean_up.take() {
                Some(CleanUp::Chain(chain)) => Some(chain),
                // A clean-up that has begun is left to the copy that may yet go on with it.
                Some(CleanUp::Unused(reaper))
                    if Self::of(frame).reaps_clean_up && reaper.has_outlasting_copy() =>
                {
                    None
                }
                Some(CleanUp::Unused(reaper)) => {
                    reaper.into_continuation().map(|chain| cancelling(chain, Self::of(frame).save))
                }
                None => None,
            };
            if let Some(clean_up) = clean_up
                && !machine.call(clean_up, cx)
            {
                return false;
            }
            let value = Self::of(frame).value.take();
            Self::remove(frame, machine);
            let Some(value) = value else { return true };
            machine.push(value);
            machine.defer_or_cancel()
        }
    }

    /// Lets a cancellation that has waited for a clause begin while this frame is still there, since the
    /// clause's value may hold its continuation. Gives what the step must return, if one has waited.
    unsafe fn give_way(frame: Frame, machine: Machine) -> Option<bool> {
        // SAFETY: Result: the register holds a value only in the first phase below, and what is pushed
        // gives the same again.
        unsafe {
            let this = Self::of(frame);
            let (reaper, save) = (this.reaper().filter(|_| !this.has_given_way)?, this.save);
            let boundary = reaper.take_waiting().filter(|boundary| machine.sees(*boundary));
            let boundary = boundary.filter(|boundary| {
                this.phase != Phase::Waiting || !has_heir_below(frame, reaper, *boundary)
            });
            let is_awaited = boundary.is_some() || machine.is_cancelling() && reaper.is_still_out();
            let next = match this.phase {
                Phase::Waiting if is_awaited => save(machine),
                Phase::Interrupted if boundary.is_some() => cancellation_point(),
                _ => return None,
            };
            Self::of(frame).has_given_way = true;
            machine.push(match boundary {
                Some(boundary) => Leaving::frames(boundary, Some(next)),
                None => next,
            });
            Some(machine.defer_or_cancel())
        }
    }

    unsafe fn remove(frame: Frame, machine: Machine) {
        // SAFETY: it is the top frame, and has started.
        unsafe {
            machine.pop(frame);
            machine.unmark(Self::of(frame).marks());
            frame.destroy::<Self, ()>();
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        let copy = unsafe {
            let this = &*frame.content::<Self>();
            let duplicate =
                |frames: &Option<Frames>| frames.as_ref().map(|frames| frames.duplicate());
            let (body, value) = (duplicate(&this.body), duplicate(&this.value));
            let clean_up = this.clean_up.as_ref().map(|clean_up| match clean_up {
                CleanUp::Chain(chain) => CleanUp::Chain(chain.duplicate()),
                CleanUp::Unused(reaper) => CleanUp::Unused(reaper.clone()),
            });
            Self { body, value, clean_up, ..*this }
        };
        Frame::new(Self::VTABLE, copy)
    }
}

/// Every unsafe method requires that a capture has just detached a prompt from this machine.
impl Machine {
    /// Pushes the frame under a clause's answer, which `save` takes from the register.
    pub unsafe fn push_reaper(self, reaper: Reaper, save: Save, reaps_clean_up: bool) {
        let clean_up = Some(CleanUp::Unused(reaper));
        let content = Finally {
            body: None,
            value: None,
            clean_up,
            save,
            phase: Phase::Waiting,
            reaps_clean_up,
            has_given_way: false,
        };
        // SAFETY: the frame gives the answer that it is given.
        unsafe {
            self.mark(content.marks());
            self.push(Frames(Frame::new(Finally::VTABLE, content)));
        }
    }

    /// Pops what earlier captures have left and no longer need, so that a loop takes no space.
    pub unsafe fn shed_spent_frames(self) {
        // SAFETY: such frames pass a value on as it is, and are never executing below a prompt.
        unsafe {
            while let Some(top) = self.top() {
                if Guest::is_void(top) {
                    self.pop_marker();
                } else if top.role() == Role::Finally && Finally::is_spent(top) {
                    Finally::remove(top, self);
                } else {
                    break;
                }
            }
        }
    }
}
