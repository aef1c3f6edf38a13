//! The running stack, and the loop that steps its top frame.

use super::chain::{Frames, Lowered, drop_frames};
use super::frame::Frame;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::slot::{Slot, Untyped};
use std::task::{Context, Waker};
use std::{mem, ptr};

/// How much native stack nested calls may use before they go back to the driver. Deeper nesting
/// would overflow the processor's return predictor.
const NATIVE_STACK: usize = if cfg!(debug_assertions) { 16 << 10 } else { 1 << 10 };

/// Captures or drops the frames above a prompt, and leaves a result or a new top frame.
pub(in crate::machine) type Serve = unsafe fn(Machine, Prompt);

/// Why a step has not finished.
#[derive(Clone, Copy)]
enum Pause {
    /// A foreign future is pending.
    Waiting,
    /// The top frame is to be stepped.
    Deferred,
    /// The machine's request is to be served.
    Requested,
}

pub(in crate::machine) struct State {
    /// What each step is given. It has the executor's own waker.
    context: mem::MaybeUninit<Context<'static>>,
    top: Option<Frame>,
    /// The nearest prompt that the top frame can see.
    scope: Prompt,
    /// A value on its way from a finished frame to its parent, or from a request to its server.
    register: Slot<[*mut (); 8]>,
    stack_base: usize,
    pause: Pause,
    request: mem::MaybeUninit<(Serve, Prompt)>,
}

/// A pointer to the state of the machine that is polling. Every unsafe method requires that it is
/// called within a step of that machine.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Machine(pub *mut State);

#[inline(always)]
fn stack_position() -> usize {
    let probe = mem::MaybeUninit::<u8>::uninit();
    ptr::from_ref(&probe).addr()
}

impl State {
    #[inline(always)]
    pub(in crate::machine) fn new(top: Frame, scope: Prompt) -> Self {
        Self {
            context: mem::MaybeUninit::uninit(),
            top: Some(top),
            scope,
            register: Slot::empty(),
            stack_base: stack_position(),
            pause: Pause::Waiting,
            request: mem::MaybeUninit::uninit(),
        }
    }
}

/// On a panic, drops the frames above a floor. See the invariant *Order*.
struct Unwinding(Machine, Option<Frame>);

impl Drop for Unwinding {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        unsafe fn unwind(machine: Machine, floor: Option<Frame>) {
            // SAFETY: the native calls of the frames above the floor have been unwound.
            unsafe { drop_frames(mem::replace(&mut (*machine.0).top, floor), floor) }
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
    pub(in crate::machine) fn of(cx: &Context<'_>) -> Self {
        let state = ptr::from_ref(cx).addr() - mem::offset_of!(State, context);
        Self(ptr::with_exposed_provenance_mut(state))
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn top(self) -> Option<Frame> {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).top }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn set_top(self, top: Option<Frame>) {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).top = top }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn scope(self) -> Prompt {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).scope }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn set_scope(self, scope: Prompt) {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).scope = scope }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn push(self, child: Frames) -> Frame {
        let child = child.into_root();
        // SAFETY: Ownership passes to the machine.
        unsafe { child.set_parent((*self.0).top.replace(child)) };
        child
    }

    /// Unlinks `top` and any frames above it. The caller then owns them.
    #[inline(always)]
    pub(in crate::machine) unsafe fn pop(self, top: Frame) {
        // SAFETY: the caller's promise.
        unsafe { self.set_top(top.parent()) }
    }

    /// Puts a value in the register, to be taken before any other code runs.
    #[inline(always)]
    pub(in crate::machine) unsafe fn put<T>(self, value: T) {
        // SAFETY: the driver's state outlives each step.
        unsafe { Slot::write(&raw mut (*self.0).register, value) }
    }

    /// As [`put`](Self::put), for a value that fits a small slot.
    #[inline(always)]
    pub(in crate::machine) unsafe fn put_small(self, value: Untyped) {
        // SAFETY: the caller's promise.
        unsafe { value.move_to(&raw mut (*self.0).register) }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn take<T>(self) -> T {
        // SAFETY: Result: the register holds a `T`.
        unsafe { Slot::read(&raw mut (*self.0).register) }
    }

    /// Leaves the top frame for the driver to step. Gives what the current step must return.
    #[inline(always)]
    pub(in crate::machine) unsafe fn defer(self) -> bool {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).pause = Pause::Deferred };
        false
    }

    /// Has `serve` called with `payload` in the register, once no frame above `prompt` is executing.
    /// The current step must return `false`.
    #[inline(always)]
    pub(in crate::machine) unsafe fn request<T>(self, serve: Serve, prompt: Prompt, payload: T) {
        // SAFETY: the driver's state outlives each step.
        unsafe {
            self.put(payload);
            (*self.0).request.write((serve, prompt));
            (*self.0).pause = Pause::Requested;
        }
    }

    /// Whether a call here must go back to the driver. A stack that grows upwards always does.
    #[inline(always)]
    unsafe fn is_deep(self) -> bool {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).stack_base.wrapping_sub(stack_position()) > NATIVE_STACK }
    }

    /// Runs `child` on top of the stack, and tells whether it has finished.
    #[inline(always)]
    pub(in crate::machine) unsafe fn call(self, child: Frames, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise. Its own variables are dropped after the guard.
        unsafe {
            let floor = self.top();
            let child = self.push(child);
            if self.is_deep() {
                return self.defer();
            }
            let unwinding = Unwinding(self, floor);
            let finished = child.step(cx);
            mem::forget(unwinding);
            finished
        }
    }

    /// Ends a step whose frame is gone. A chain takes that frame's place, so loops need no space.
    #[inline(always)]
    pub(in crate::machine) unsafe fn conclude<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.deliver(result) || self.defer() }
    }

    /// Hands `result` to the top frame. Tells whether it was a value, and not a new top frame.
    #[inline(always)]
    pub(in crate::machine) unsafe fn deliver<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            match result {
                Lowered::Value(value) => self.put(value),
                Lowered::Chain(chain) => {
                    self.push(chain.frames);
                    return false;
                }
            }
        }
        true
    }

    /// Steps the frames above `prompt`, within the step of that prompt. Gives `None` once they have
    /// finished, and otherwise what that step must return, without touching the prompt again.
    #[inline(always)]
    pub(in crate::machine) unsafe fn run_above(
        self,
        prompt: Prompt,
        cx: &mut Context<'_>,
    ) -> Option<bool> {
        // SAFETY: the prompt is on the stack. Native stack: the frames above it have returned when a
        // request for it is served.
        unsafe {
            if self.is_deep() {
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
                && let (serve, target) = (*self.0).request.assume_init()
                && target == prompt
            {
                (*self.0).pause = Pause::Waiting;
                let parent = prompt.frame().parent();
                serve(self, prompt);
                return Some(self.top() == parent || self.defer());
            }
        }
        Some(false)
    }

    /// Steps the top frame until the stack is empty and the register holds its result, or until a
    /// foreign future is pending. A panic drops all frames.
    ///
    /// # Safety
    ///
    /// The state is alive and owns its stack.
    #[inline]
    pub(in crate::machine) unsafe fn drive(self, executor: &Waker) {
        let unwinding = Unwinding(self, None);
        // SAFETY: the caller's promise. Native stack: no frame is executing between steps.
        unsafe {
            self.0.expose_provenance();
            let context = (&raw mut (*self.0).context).cast::<Context<'_>>();
            context.write(Context::from_waker(executor));
            let cx = &mut *context;
            while let Some(top) = self.top() {
                if top.step(cx) {
                    continue;
                }
                match mem::replace(&mut (*self.0).pause, Pause::Waiting) {
                    Pause::Deferred => {}
                    Pause::Requested => {
                        let (serve, prompt) = (*self.0).request.assume_init();
                        serve(self, prompt);
                    }
                    Pause::Waiting => break,
                }
            }
        }
        mem::forget(unwinding);
    }
}
