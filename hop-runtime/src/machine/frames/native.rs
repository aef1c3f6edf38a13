//! Calls on the native stack.
//!
//! A frame must be on the heap only if it can be suspended. Under `run`, with no handler on the stack
//! that can capture, none can: each await gives its value or never comes back. A callee's future is then
//! built in a native frame and polled once, and the compiler removes its state machine. `Pending` means
//! that an abort is passing, which drops the future as that frame returns.
//!
//! The machine is *armed* while this holds, and one comparison with the stack pointer tells whether it
//! is, and whether there is room. A prompt can be a native frame too. Heap frames still occur: blocks,
//! and everything past the limit or under a captor. A native caller cannot return to the driver, so it runs them to their end in
//! a loop of its own. For the last two any caller does, and the machine is disarmed meanwhile.

use super::chain::drop_frames;
use super::driver::{Machine, Pause, Unwinding, stack_position};
use super::frame::{Frame, Role, between};
use super::held::Holding;
use crate::machine::prompts::prompt::Prompt;
use core::mem;
use core::task::Context;

/// Without optimisation a native call gains nothing, and only takes longer to compile.
/// `--cfg hop_calls="native"` or `"heap"` decides otherwise, so that tests can take each path.
/// Without `std`, stacks may be small, and a `run` cannot tell how much those around it have used.
pub(in crate::machine) const IS_ENABLED: bool = cfg!(feature = "std")
    && (cfg!(hop_calls = "native") || !cfg!(any(debug_assertions, hop_calls = "heap")));

/// How much native stack the outermost `run` of a thread may use for calls.
const NATIVE_STACK: usize = 96 << 10;

/// How much native stack nested polls of heap frames may use before they go back to the driver. Deeper
/// nesting would overflow the processor's return predictor.
const POLLING_STACK: usize = if cfg!(debug_assertions) { 16 << 10 } else { 1 << 10 };

/// Stack addresses below which a call may not be native, and a heap frame may not be polled at once.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// `usize::MAX` unless the machine is armed.
    native: usize,
    polling: usize,
}

impl Limits {
    #[inline(always)]
    pub fn disarmed() -> Self {
        Self { native: usize::MAX, polling: stack_position().wrapping_sub(POLLING_STACK) }
    }
}

/// Every unsafe method requires that it is called within a step of this machine.
impl Machine {
    /// Lets calls be native, within the room that the thread's outermost `run` has left.
    #[inline(never)]
    pub(super) unsafe fn arm(self, holding: &Holding) {
        let limit = holding.outermost().max(stack_position()).saturating_sub(NATIVE_STACK);
        // SAFETY: the state is alive.
        unsafe { (*self.0).limits = Limits { native: limit, polling: limit } }
    }

    /// Whether a call here may be native.
    #[inline(always)]
    pub(super) unsafe fn has_room(self) -> bool {
        // SAFETY: the state is alive.
        IS_ENABLED && stack_position() >= unsafe { (*self.0).limits.native }
    }

    /// Whether a heap frame can be polled here, and left to the driver if it does not finish.
    #[inline(always)]
    pub unsafe fn can_poll_child(self) -> bool {
        // SAFETY: the state is alive.
        stack_position() >= unsafe { (*self.0).limits.polling }
    }

    #[inline(always)]
    pub unsafe fn is_armed(self) -> bool {
        // SAFETY: the state is alive.
        IS_ENABLED && unsafe { (*self.0).limits.native } != usize::MAX
    }

    /// Goes on with the frames that have been pushed above `floor`, which is executing. Tells whether
    /// they have finished.
    #[inline(always)]
    pub unsafe fn call_above(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise.
        unsafe { if self.is_armed() { self.run_disarmed(floor, cx) } else { self.defer() } }
    }

    /// Goes on after a step above `floor` that has not finished, if `floor` cannot wait for it.
    #[inline(always)]
    pub unsafe fn finish_for_native(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            if !self.is_armed() {
                return false;
            }
            core::hint::cold_path();
            floor.is_some_and(|floor| floor.role() == Role::Native) && self.run_to_end(floor, cx)
        }
    }

    /// Runs the frames above `floor` with the machine disarmed: they are too deep, or can be captured.
    #[cold]
    #[inline(never)]
    pub unsafe fn run_disarmed(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise. A panic ends the machine, so the limits need no guard.
        unsafe {
            let limits = mem::replace(&mut (*self.0).limits, Limits::disarmed());
            self.defer();
            let has_finished = self.run_to_end(floor, cx);
            (*self.0).limits = limits;
            has_finished
        }
    }

    /// Goes on after a step above `floor` that has not finished. Gives `false` only for an abort past
    /// the floor, once the frames above that are gone.
    #[inline(never)]
    pub unsafe fn run_to_end(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        let unwinding = Unwinding(self, floor);
        // SAFETY: Native stack: between steps, no frame above the floor is executing. No captor is
        // below it, so every other request is for a prompt above.
        let has_finished = unsafe {
            let known = &mut None;
            let mut goes_on = self.settle(floor, known);
            while goes_on && self.top() != floor {
                goes_on = self.top().unwrap_unchecked().step(cx) || self.settle(floor, known);
            }
            goes_on
        };
        mem::forget(unwinding);
        has_finished
    }

    /// Does what a step that has not finished asks for. Gives `false` if that is left to a loop below.
    ///
    /// An abort asks again after each clean-up, so it is `known` whether its prompt is below the floor. That
    /// cannot change: the prompts below stay, and no other can have the address of one.
    #[inline(always)]
    unsafe fn settle(self, floor: Option<Frame>, known: &mut Option<(Prompt, bool)>) -> bool {
        // SAFETY: as for `run_to_end`. Marks: without any above its prompt, an abort only drops frames.
        unsafe {
            match (*self.0).pause {
                Pause::WAITING => cannot_wait(),
                Pause::DEFERRED => self.undefer(),
                _ => {}
            }
            while let Some(prompt) = (*self.0).pause.prompt() {
                let request = (*self.0).request.assume_init();
                let passes_floor = match *known {
                    _ if prompt.nature().captures => false,
                    Some((same, passes_floor)) if same == prompt => passes_floor,
                    _ => between(self.top(), floor).all(|frame| frame != prompt.frame()),
                };
                let has_marks = self.marks() != (*prompt.get()).below;
                if has_marks {
                    *known = Some((prompt, passes_floor));
                }
                if passes_floor && (self.top() == floor || !has_marks) {
                    // Lookup: the scope may be among the frames that go.
                    if self.top() != floor {
                        self.set_scope(prompt);
                    }
                    drop_frames(mem::replace(&mut self.stack().top, floor), floor);
                    return false;
                }
                ((*self.0).pause, (*self.0).floor) = (Pause::WAITING, floor);
                (request.serve)(self, prompt);
                (*self.0).floor = None;
            }
        }
        true
    }

    /// Whether an abort must leave the top frame to its own native call.
    pub unsafe fn is_at_floor(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { (*self.0).floor.is_some() && self.top() == (*self.0).floor }
    }
}

#[cold]
#[track_caller]
pub(super) fn cannot_wait() -> ! {
    panic!(
        "hop: `run` met a future that had to wait, in an `.await` hidden by a macro; declare `Async` \
         and await the suspension on an executor"
    )
}
