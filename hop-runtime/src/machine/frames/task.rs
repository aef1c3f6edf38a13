//! A stack that has been started, between polls.

use super::chain::{Chain, drop_frames};
use super::driver::{Machine, State};
use super::frame::Frame;
use crate::machine::prompts::prompt::Prompt;
use crate::modes::{IsSendable, Mode};
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

struct Stack {
    /// Missing while it runs, and once it has finished or panicked.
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
unsafe impl<T, M: IsSendable> Send for Task<'_, T, M> {}
// SAFETY: a shared reference gives no access to the frames.
unsafe impl<T, M: IsSendable> Sync for Task<'_, T, M> {}

impl<'a, T, M: Mode> Task<'a, T, M> {
    #[inline]
    pub(crate) fn new(chain: Chain<'a, T, M>) -> Self {
        let stack = Stack { top: Some(chain.frames.into_root()), scope: Prompt::root() };
        Self { stack, types: PhantomData }
    }

    #[inline(always)]
    fn drive(&mut self, executor: &Waker) -> Option<T> {
        let top = self.stack.top.take().expect("hop: a task was polled after it had ended");
        let mut state = State::new(top, self.stack.scope);
        let machine = Machine(&raw mut state);
        // SAFETY: the state is a local that now owns the stack. Result: the root gives a `T`.
        unsafe {
            machine.drive(executor);
            if machine.top().is_none() {
                return Some(machine.take());
            }
            (self.stack.top, self.stack.scope) = (machine.top(), machine.scope());
        }
        None
    }

    #[inline]
    #[track_caller]
    pub(crate) fn run(mut self) -> T {
        let Some(value) = self.drive(Waker::noop()) else {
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
