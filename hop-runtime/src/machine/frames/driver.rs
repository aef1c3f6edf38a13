//! The running stack, and the loop that steps its top frame.

use super::chain::{Frames, drop_frames};
use super::frame::{Frame, Header};
use super::held::Holding;
use super::native::{self, Limits};
use super::saved::Save;
use super::stack::{Cancellation, Marks, Stack};
use crate::machine::branches::record::Record;
use crate::machine::clauses::turns::Place;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::fields::write_fields;
use crate::machine::values::slot::{Slot, Untyped};
use crate::modes::Once;
use core::mem::{self, MaybeUninit};
use core::ptr::{self, NonNull};
use core::task::{Context, Poll, Waker};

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

/// Why a step has not finished: one of two constants, or the prompt that the machine's request is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pause(*mut Header);

impl Pause {
    /// Something will wake the executor.
    pub const WAITING: Self = Self(ptr::null_mut());
    /// The top frame is to be stepped.
    pub const DEFERRED: Self = Self(ptr::without_provenance_mut(1));

    #[inline(always)]
    pub fn at(prompt: Prompt) -> Self {
        Self(prompt.frame().0.as_ptr())
    }

    #[inline(always)]
    pub fn prompt(self) -> Option<Prompt> {
        NonNull::new(self.0).filter(|_| self != Self::DEFERRED).map(|at| Prompt::of(Frame(at)))
    }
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
    pub(super) request: MaybeUninit<&'static Request>,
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
            write_fields!(this: State {
                stack: stack,
                limits: Limits::disarmed(),
                floor: None,
                pause: Pause::WAITING,
                runner: runner,
                place: None,
            } but context, register, request);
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
            pause: Pause::WAITING,
            request: MaybeUninit::uninit(),
            runner,
            place: None,
        }
    }
}

/// On a panic, drops the frames above a floor. See the invariant *Order*.
pub(in crate::machine) struct Unwinding(pub Machine, pub Option<Frame>);

impl Drop for Unwinding {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        unsafe fn unwind(machine: Machine, floor: Option<Frame>) {
            // SAFETY: the native calls of the frames above the floor have been unwound. If a destructor
            // has panicked while an abort was passing, its answer is still in the register.
            unsafe {
                let passing = mem::replace(&mut (*machine.0).pause, Pause::WAITING).prompt();
                let pack = passing.and_then(|_| (*machine.0).request.assume_init().pack);
                let _answer = pack.map(|pack| pack(machine));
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

    /// Lets the bare value in the register be taken as an [`Untyped`] too.
    #[inline(always)]
    pub unsafe fn erase_bare(self) {
        // SAFETY: the caller's promise, and the register has room.
        unsafe { Untyped::complete(&raw mut (*self.0).register) }
    }

    #[inline(always)]
    pub unsafe fn take<T>(self) -> T {
        // SAFETY: Result: the register holds a `T`.
        unsafe { Slot::read(&raw mut (*self.0).register) }
    }

    /// The value of a child, if that `has_finished`.
    #[inline(always)]
    pub unsafe fn result<T>(self, has_finished: bool) -> Poll<T> {
        // SAFETY: Result.
        if has_finished { Poll::Ready(unsafe { self.take() }) } else { Poll::Pending }
    }

    /// Leaves the top frame for the driver to step. Gives what the current step must return.
    #[inline(always)]
    pub unsafe fn defer(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { (*self.0).pause = Pause::DEFERRED };
        false
    }

    /// Takes back a [`defer`](Self::defer) that the current step has acted on itself.
    #[inline(always)]
    pub unsafe fn undefer(self) {
        // SAFETY: the state is alive.
        unsafe { (*self.0).pause = Pause::WAITING };
    }

    /// Has `request` served, with the register as its payload, once no frame above `prompt` is
    /// executing. Gives what the current step must return.
    #[inline(always)]
    pub unsafe fn request(self, request: &'static Request, prompt: Prompt) -> bool {
        // SAFETY: the state is alive.
        unsafe {
            (*self.0).request.write(request);
            (*self.0).pause = Pause::at(prompt);
        }
        false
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
            let has_finished = self.top().is_none_or(|top| top.step(cx));
            if has_finished && self.top().is_none() {
                Stop::Ended
            } else {
                self.go_on(has_finished, cx)
            }
        };
        mem::forget(unwinding);
        stop
    }

    /// The driver's loop, after its first step. A `run` that needs only one saves few registers.
    #[inline(never)]
    unsafe fn go_on(self, mut has_finished: bool, cx: &mut Context<'_>) -> Stop {
        // SAFETY: Native stack: no frame is executing between steps.
        unsafe {
            loop {
                if !has_finished && let Some(stop) = self.attend() {
                    return stop;
                }
                let Some(top) = self.top() else { return Stop::Ended };
                has_finished = top.step(cx);
            }
        }
    }

    /// Does what a step that has not finished asks for, or else stops the driver.
    #[inline(always)]
    unsafe fn attend(self) -> Option<Stop> {
        // SAFETY: Native stack: no frame is executing between steps.
        unsafe {
            let pause = mem::replace(&mut (*self.0).pause, Pause::WAITING);
            let Some(prompt) = pause.prompt() else {
                let goes_on = pause == Pause::DEFERRED
                    || self.is_cancelling() && self.cancel_unless_shielded();
                return (!goes_on).then_some(Stop::Waiting);
            };
            let request = (*self.0).request.assume_init();
            let ends_here = || prompt == Prompt::root() && self.is_cancelling();
            if self.is_outside(prompt) && request.pack.is_some() && !ends_here() {
                return Some(Stop::Outward(request, prompt));
            }
            (request.serve)(self, prompt);
        }
        None
    }
}
