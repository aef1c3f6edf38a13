//! The running stack, and the loop that polls its top frame.

use super::chain::{Chain, Frames, Lowered, drop_frames};
use super::frame::Frame;
use super::prompt::Prompt;
use super::waker;
use crate::mode::{Mode, Sendable};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::{fmt, ptr};

/// How much native stack nested calls may use before they go back to the driver.
const NATIVE_STACK: usize = if cfg!(debug_assertions) { 16 << 10 } else { 3 << 10 };

pub(super) struct State {
    pub top: Option<Frame>,
    /// The nearest prompt that the top frame can see.
    pub scope: Prompt,
    stack_base: usize,
    /// Tells a step that left work for the driver from one that waits for a foreign future.
    bounced: bool,
    pub waker: *const Waker,
}

/// A pointer to the state of the machine that is polling. Every unsafe method requires that it is
/// called within a step of that machine.
#[derive(Clone, Copy)]
pub(super) struct Machine(pub *mut State);

#[inline(always)]
fn stack_position() -> usize {
    let probe = mem::MaybeUninit::<u8>::uninit();
    ptr::from_ref(&probe).addr()
}

impl Machine {
    /// Meaningful only for the context that the driver made.
    #[inline(always)]
    pub(super) fn of(cx: &Context<'_>) -> Self {
        Self(cx.waker().data().cast_mut().cast())
    }

    #[inline(always)]
    pub(super) unsafe fn scope(self) -> Prompt {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).scope }
    }

    #[inline(always)]
    pub(super) unsafe fn set_scope(self, scope: Prompt) {
        // SAFETY: the driver's state outlives each step.
        unsafe { (*self.0).scope = scope }
    }

    #[inline(always)]
    pub(super) unsafe fn push(self, child: Frames) -> Frame {
        let child = child.into_root();
        // SAFETY: Ownership passes to the machine.
        unsafe { child.set_parent((*self.0).top.replace(child)) };
        child
    }

    /// Unlinks the top frame, which the caller then owns.
    #[inline(always)]
    pub(super) unsafe fn pop(self) -> Frame {
        // SAFETY: the caller knows that there is a top frame.
        unsafe {
            let top = (*self.0).top.unwrap_unchecked();
            (*self.0).top = top.parent();
            top
        }
    }

    /// Leaves `child` for the driver to step. Gives what the current step must return.
    #[inline(always)]
    pub(super) unsafe fn defer(self, child: Frames) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            self.push(child);
            (*self.0).bounced = true;
        }
        false
    }

    /// Runs `child` on top of the stack, and tells whether it has finished.
    #[inline(always)]
    pub(super) unsafe fn call(self, child: Frames, cx: &mut Context<'_>) -> bool {
        /// Order: the caller's own variables are dropped by the same unwinding, after this.
        struct Unwinding(Machine, Option<Frame>);

        impl Drop for Unwinding {
            #[inline(never)]
            fn drop(&mut self) {
                // SAFETY: the native calls of the frames above the caller have been unwound.
                unsafe { drop_frames(mem::replace(&mut (*self.0.0).top, self.1), self.1) }
            }
        }

        // SAFETY: the caller's promise.
        unsafe {
            // A stack that grows upwards wraps around, and so always takes the driver.
            if (*self.0).stack_base.wrapping_sub(stack_position()) > NATIVE_STACK {
                return self.defer(child);
            }
            let unwinding = Unwinding(self, (*self.0).top);
            let finished = self.push(child).step(cx);
            mem::forget(unwinding);
            finished
        }
    }

    /// Takes the value of the finished top frame.
    #[inline(always)]
    pub(super) unsafe fn take<T>(self) -> T {
        // SAFETY: Result.
        unsafe { self.pop().take() }
    }

    /// Ends the step of `frame`, which is the top frame, is vacated, and has room for a `T`.
    #[inline(always)]
    pub(super) unsafe fn conclude<T, M: Mode>(
        self,
        frame: Frame,
        result: Lowered<'_, T, M>,
    ) -> bool {
        // SAFETY: the caller's promise. The chain takes the frame's place, so loops need no space.
        unsafe {
            match result {
                Lowered::Value(value) => {
                    frame.finish(value);
                    true
                }
                Lowered::Chain(chain) => {
                    self.pop().free();
                    self.defer(chain.frames)
                }
            }
        }
    }
}

/// A stack that has been started, between polls.
struct Stack {
    top: Option<Frame>,
    scope: Prompt,
}

impl Drop for Stack {
    #[inline]
    fn drop(&mut self) {
        if self.top.is_some() {
            // SAFETY: Ownership.
            unsafe { drop_frames(self.top, None) }
        }
    }
}

impl Stack {
    /// Runs until the root has finished, and gives it, or until a foreign future is pending.
    fn drive(&mut self, executor: &Waker) -> Option<Frame> {
        /// A panic ends the computation: what is left of it is dropped.
        struct Unwinding(Machine);

        impl Drop for Unwinding {
            fn drop(&mut self) {
                // SAFETY: the state is still there, and no frame is executing any more.
                unsafe { drop_frames((*self.0.0).top, None) }
            }
        }

        let mut frame = self.top.take().expect("hop: a task was polled after it had ended");
        let mut state = State {
            top: Some(frame),
            scope: self.scope,
            stack_base: stack_position(),
            bounced: false,
            waker: executor,
        };
        let machine = Machine(&raw mut state);
        let unwinding = Unwinding(machine);
        // SAFETY: the waker is lent to each step, which `state` and `executor` outlive. A step
        // leaves a top frame: a finished one (Result), one to start, or one that waits.
        let root = unsafe {
            let waker = waker::borrowed(machine);
            let cx = &mut Context::from_waker(&waker);
            loop {
                let finished = frame.step(cx);
                frame = (*machine.0).top.unwrap_unchecked();
                if finished {
                    let Some(parent) = frame.parent() else { break Some(frame) };
                    frame = parent;
                } else if !mem::take(&mut (*machine.0).bounced) {
                    self.top = Some(frame);
                    self.scope = machine.scope();
                    break None;
                }
            }
        };
        mem::forget(unwinding);
        root
    }
}

/// A suspension as a [`Future`], made by `into_future` or by `.await` in ordinary async code.
///
/// It is `Send` if the suspension is `sendable`. Dropping it midway drops its frames, innermost
/// first. Polling it after it has finished or panicked panics.
///
/// ```
/// use hop::prelude::*;
///
/// let task = susp!(in Async => std::future::ready(7).await).into_future();
/// assert_eq!(futures::executor::block_on(task), 7);
/// ```
#[must_use = "a task does nothing unless it is awaited"]
pub struct Task<'a, T, M> {
    stack: Stack,
    types: PhantomData<Chain<'a, T, M>>,
}

// SAFETY: Modes. Between polls the stack holds only frames of sendable chains.
unsafe impl<T> Send for Task<'_, T, Sendable> {}
// SAFETY: a shared reference gives no access to the frames.
unsafe impl<T> Sync for Task<'_, T, Sendable> {}

impl<'a, T, M: Mode> Task<'a, T, M> {
    #[inline]
    pub(crate) fn new(chain: Chain<'a, T, M>) -> Self {
        let stack = Stack { top: Some(chain.frames.into_root()), scope: Prompt::root() };
        Self { stack, types: PhantomData }
    }

    #[inline]
    fn drive(&mut self, executor: &Waker) -> Option<T> {
        // SAFETY: Result: the root of a `Chain<T>` finishes with a `T`.
        self.stack.drive(executor).map(|root| unsafe { root.take() })
    }

    #[inline]
    #[track_caller]
    pub(crate) fn run(self) -> T {
        let mut task = ManuallyDrop::new(self);
        let Some(value) = task.drive(Waker::noop()) else {
            drop(ManuallyDrop::into_inner(task));
            panic!(
                "hop: `run` met a future that had to wait, in an `.await` hidden by a macro; \
                 declare `Async` and await the suspension on an executor"
            )
        };
        value
    }
}

impl<T, M: Mode> Future for Task<'_, T, M> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        self.get_mut().drive(cx.waker()).map_or(Poll::Pending, Poll::Ready)
    }
}

impl<T, M> fmt::Debug for Task<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}
