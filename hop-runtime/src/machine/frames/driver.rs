//! The running stack, and the loop that steps its top frame.

use super::chain::{Frames, Lowered, drop_frames};
use super::frame::{Frame, Role};
use super::held::Holding;
use super::native::{self, Limits};
use super::saved::Save;
use super::stack::{Cancellation, Marks, Stack};
use crate::machine::branches::record::Record;
use crate::machine::clauses::turns::Place;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::slot::{Slot, Untyped};
use crate::modes::Once;
use core::mem::{self, MaybeUninit};
use core::ptr;
use core::task::{Context, Waker};

/// Work on the frames above a prompt, which must wait until none of them is executing.
pub(in crate::machine) struct Request {
    /// Takes its payload from the register. Tells whether it has left a value there for the frame
    /// that was below the prompt; otherwise the top frame is to be stepped.
    pub serve: unsafe fn(Machine, Prompt) -> bool,
    /// How the payload leaves a branch for a prompt outside it. Without this, the request is served
    /// in the branch.
    pub pack: Option<Save>,
}

/// The [`Request::pack`] for a payload `T`. It is unpacked in the same poll, so `T` needs no bound.
pub(in crate::machine) unsafe fn pack<T>(machine: Machine) -> Frames {
    // SAFETY: the register holds the payload.
    Frames(Frame::value::<T, Once>(unsafe { machine.take() }))
}

/// Why a step has not finished.
#[derive(Clone, Copy)]
pub(super) enum Pause {
    /// Something will wake the executor.
    Waiting,
    /// The top frame is to be stepped.
    Deferred,
    /// The machine's request is to be served.
    Requested,
}

/// Why the driver has returned.
pub(in crate::machine) enum Stop {
    /// The stack is empty. Unless it was cancelled, the register holds its value.
    Ended,
    Waiting,
    /// A request for a prompt outside this branch, whose payload is in the register.
    Outward(&'static Request, Prompt),
}

/// What runs a stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) enum Runner {
    /// `run`, which has no executor.
    Blocking,
    Task,
    Branch(Record),
}

#[repr(C)]
pub(in crate::machine) struct State {
    /// What each step is given. It has the waker of whatever polls the stack.
    context: MaybeUninit<Context<'static>>,
    pub stack: Stack,
    /// A value on its way from a finished frame to its parent, or from a request to its server.
    register: Slot<[*mut (); 8]>,
    pub(super) limits: Limits,
    /// While a loop above a native frame serves a request: that frame.
    pub(super) floor: Option<Frame>,
    pub(super) pause: Pause,
    pub(super) request: MaybeUninit<(&'static Request, Prompt)>,
    pub runner: Runner,
    /// The place in a queue of the operation that is being tried again.
    pub place: Option<Place>,
}

/// A pointer to the state of the machine that is polling. Every unsafe method requires that it is
/// called within a step of that machine, whose state is a local of the driver's caller.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Machine(pub *mut State);

#[inline(always)]
pub(super) fn stack_position() -> usize {
    let probe = MaybeUninit::<u8>::uninit();
    ptr::from_ref(&probe).addr()
}

impl State {
    /// As [`new`](Self::new), in place: built elsewhere, its empty parts would be written too.
    #[inline(always)]
    pub unsafe fn init(this: *mut Self, stack: Stack, runner: Runner) -> Machine {
        // SAFETY: the caller's memory. The other fields may be uninitialised.
        unsafe {
            (&raw mut (*this).stack).write(stack);
            (&raw mut (*this).limits).write(Limits::disarmed());
            (&raw mut (*this).floor).write(None);
            (&raw mut (*this).pause).write(Pause::Waiting);
            (&raw mut (*this).runner).write(runner);
            (&raw mut (*this).place).write(None);
        }
        Machine(this)
    }

    #[inline(always)]
    pub fn new(stack: Stack, runner: Runner) -> Self {
        Self {
            context: MaybeUninit::uninit(),
            stack,
            register: Slot::empty(),
            limits: Limits::disarmed(),
            floor: None,
            pause: Pause::Waiting,
            request: MaybeUninit::uninit(),
            runner,
            place: None,
        }
    }
}

/// On a panic, drops the frames above a floor. See the invariant *Order*.
pub(super) struct Unwinding(pub Machine, pub Option<Frame>);

impl Drop for Unwinding {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        unsafe fn unwind(machine: Machine, floor: Option<Frame>) {
            // SAFETY: the native calls of the frames above the floor have been unwound. If a destructor
            // has panicked while an abort was passing, its answer is still in the register.
            unsafe {
                let is_passing = matches!(
                    mem::replace(&mut (*machine.0).pause, Pause::Waiting),
                    Pause::Requested
                );
                let pack = is_passing.then(|| (*machine.0).request.assume_init().0.pack);
                let _answer = pack.flatten().map(|pack| pack(machine));
                drop_frames(mem::replace(&mut (*machine.0).stack.top, floor), floor);
            }
        }

        // SAFETY: a guard does not outlive its machine.
        unsafe { unwind(self.0, self.1) }
    }
}

impl Machine {
    /// Meaningful only for the context that the driver made, which is part of its state.
    ///
    /// It goes by the context's address and not by its content: that takes no loads, and a future
    /// awaited out of hop's sight could overwrite the content.
    #[inline(always)]
    pub fn of(cx: &Context<'_>) -> Self {
        let state = ptr::from_ref(cx).addr() - mem::offset_of!(State, context);
        Self(ptr::with_exposed_provenance_mut(state))
    }

    /// The reference must be given up before any other code runs.
    #[inline(always)]
    pub unsafe fn stack<'a>(self) -> &'a mut Stack {
        // SAFETY: the state is alive, and such references do not overlap.
        unsafe { &mut (*self.0).stack }
    }

    #[inline(always)]
    pub unsafe fn top(self) -> Option<Frame> {
        // SAFETY: the state is alive.
        unsafe { self.stack().top }
    }

    #[inline(always)]
    pub unsafe fn scope(self) -> Prompt {
        // SAFETY: the state is alive.
        unsafe { self.stack().scope }
    }

    #[inline(always)]
    pub unsafe fn set_scope(self, scope: Prompt) {
        // SAFETY: the state is alive.
        unsafe { self.stack().scope = scope }
    }

    #[inline(always)]
    pub unsafe fn marks(self) -> Marks {
        // SAFETY: the state is alive.
        unsafe { self.stack().marks }
    }

    pub unsafe fn mark(self, more: Marks) {
        // SAFETY: the state is alive.
        unsafe { self.stack().marks = self.marks() + more }
    }

    pub unsafe fn unmark(self, fewer: Marks) {
        // SAFETY: the state is alive.
        unsafe { self.stack().marks = self.marks() - fewer }
    }

    #[inline(always)]
    pub unsafe fn runner(self) -> Runner {
        // SAFETY: the state is alive.
        unsafe { (*self.0).runner }
    }

    #[inline(always)]
    pub unsafe fn is_cancelling(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { self.stack().cancellation == Cancellation::Wanted }
    }

    /// Whether `prompt`, which is visible, lies outside the branch that is running.
    #[inline(always)]
    pub unsafe fn is_outside(self, prompt: Prompt) -> bool {
        // SAFETY: Lookup: a visible prompt is alive. Marks: it knows its level.
        unsafe { (*prompt.get()).below.level != self.marks().level }
    }

    #[inline(always)]
    pub unsafe fn push(self, child: Frames) -> Frame {
        // SAFETY: the state is alive.
        unsafe { self.stack().push(child) }
    }

    /// Unlinks `top` and any frames above it. The caller then owns them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn pop(self, top: Frame) {
        // SAFETY: the state is alive, and so is a frame on its stack.
        unsafe { self.stack().top = top.parent() }
    }

    /// Puts a value in the register, to be taken before any other code runs.
    #[inline(always)]
    pub unsafe fn put<T>(self, value: T) {
        // SAFETY: the state is alive.
        unsafe { Slot::write(&raw mut (*self.0).register, value) }
    }

    /// As [`put`](Self::put), for a value that fits a small slot.
    #[inline(always)]
    pub unsafe fn put_small(self, value: Untyped) {
        // SAFETY: the state is alive.
        unsafe { value.move_to(&raw mut (*self.0).register) }
    }

    #[inline(always)]
    pub unsafe fn take<T>(self) -> T {
        // SAFETY: Result: the register holds a `T`.
        unsafe { Slot::read(&raw mut (*self.0).register) }
    }

    /// Leaves the top frame for the driver to step. Gives what the current step must return.
    #[inline(always)]
    pub unsafe fn defer(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { (*self.0).pause = Pause::Deferred };
        false
    }

    /// Takes back a [`defer`](Self::defer) that the current step has acted on itself.
    #[inline(always)]
    pub unsafe fn undefer(self) {
        // SAFETY: the state is alive.
        unsafe { (*self.0).pause = Pause::Waiting };
    }

    /// Has `request` served, with the register as its payload, once no frame above `prompt` is
    /// executing. Gives what the current step must return.
    #[inline(always)]
    pub unsafe fn request(self, request: &'static Request, prompt: Prompt) -> bool {
        // SAFETY: the state is alive.
        unsafe {
            (*self.0).request.write((request, prompt));
            (*self.0).pause = Pause::Requested;
        }
        false
    }

    /// Runs `child` on top of the stack, and tells whether it has finished.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn call(self, child: Frames, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            let (floor, child) = (self.top(), self.push(child));
            if self.can_poll_child() {
                self.poll_child(Frame::step, child, floor, cx)
            } else {
                self.call_above(floor, cx)
            }
        }
    }

    /// The same for a child that has been pushed on `floor`, where there is room to poll it.
    #[inline(always)]
    pub(super) unsafe fn poll_child(
        self,
        step: unsafe fn(Frame, &mut Context<'_>) -> bool,
        child: Frame,
        floor: Option<Frame>,
        cx: &mut Context<'_>,
    ) -> bool {
        let unwinding = Unwinding(self, floor);
        // SAFETY: Order: the caller's own variables are dropped after the guard.
        unsafe {
            let has_finished = step(child, cx);
            mem::forget(unwinding);
            let is_native = |floor: Frame| floor.role() == Role::Native;
            has_finished
                || self.is_armed() && floor.is_some_and(is_native) && self.run_to_end(floor, cx)
        }
    }

    /// Ends a step whose frame is gone. A chain takes that frame's place, so loops need no space.
    #[inline(always)]
    pub unsafe fn conclude<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.deliver(result) || self.defer() }
    }

    /// Hands `result` to the top frame. Tells whether it was a value, and not a new top frame.
    #[inline(always)]
    pub unsafe fn deliver<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: Result: the top frame waits for a `T`.
        unsafe {
            match result {
                Lowered::Value(value) => self.put(value),
                Lowered::Chain(chain) => {
                    self.push(chain.into_frames());
                    return false;
                }
            }
        }
        true
    }

    /// Steps the frames above `prompt`, within the step of that prompt. Gives `None` once they have
    /// finished, and otherwise what that step must return, without touching the prompt again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn run_above(self, prompt: Prompt, cx: &mut Context<'_>) -> Option<bool> {
        // SAFETY: the prompt is on the stack. Native stack: the frames above it have returned when a
        // request for it is served.
        unsafe {
            if !self.can_poll_child() {
                return Some(self.defer());
            }
            loop {
                let top = self.top().unwrap_unchecked();
                if top == prompt.frame() {
                    return None;
                }
                if !top.step(cx) {
                    break;
                }
            }
            if let Pause::Requested = (*self.0).pause
                && let (request, target) = (*self.0).request.assume_init()
                && target == prompt
            {
                (*self.0).pause = Pause::Waiting;
                return Some((request.serve)(self, prompt) || self.defer());
            }
        }
        Some(false)
    }

    /// Calls `first`, and then steps the top frame for as long as it can. A panic drops all frames.
    ///
    /// # Safety
    ///
    /// The state is alive and owns its stack.
    #[inline(always)]
    pub unsafe fn drive(self, executor: &Waker, first: impl FnOnce()) -> Stop {
        // SAFETY: Ownership: the top of a running stack is always a live frame.
        let holding = Holding::running(unsafe { &raw const (*self.0).stack.top });
        // SAFETY: as above.
        let _held = unsafe { holding.enter() };
        // SAFETY: the state is alive, and so is its top frame.
        unsafe {
            let captures =
                |top: Frame| Prompt::in_frame(top).is_some_and(|prompt| prompt.nature().captures);
            if native::IS_ENABLED
                && self.runner() == Runner::Blocking
                && !self.top().is_some_and(captures)
            {
                self.arm(&holding);
            }
        }
        let unwinding = Unwinding(self, None);
        // SAFETY: Await: the context is made in the state, where `Machine::of` looks for it.
        let cx = unsafe {
            self.0.expose_provenance();
            let context = (&raw mut (*self.0).context).cast::<Context<'_>>();
            context.write(Context::from_waker(executor));
            &mut *context
        };
        first();
        // SAFETY: Native stack: no frame is executing between steps.
        let stop = unsafe {
            loop {
                let Some(top) = self.top() else { break Stop::Ended };
                if top.step(cx) {
                    continue;
                }
                if let Pause::Deferred = (*self.0).pause {
                    self.undefer();
                } else if let Some(stop) = self.attend() {
                    break stop;
                }
            }
        };
        mem::forget(unwinding);
        stop
    }

    /// Serves the request of a step that has not finished, or else stops the driver.
    #[inline(never)]
    unsafe fn attend(self) -> Option<Stop> {
        // SAFETY: Native stack: no frame is executing between steps.
        unsafe {
            if let Pause::Waiting = mem::replace(&mut (*self.0).pause, Pause::Waiting) {
                let goes_on = self.is_cancelling() && self.cancel_unless_shielded();
                return (!goes_on).then_some(Stop::Waiting);
            }
            let (request, prompt) = (*self.0).request.assume_init();
            if self.is_outside(prompt) && request.pack.is_some() {
                return Some(Stop::Outward(request, prompt));
            }
            (request.serve)(self, prompt);
        }
        None
    }
}
