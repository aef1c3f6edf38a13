//! A suspension that an executor polls.

use super::chain::{Chain, Frames};
use super::driver::{Machine, Runner, State, Stop};
use super::native::cannot_wait;
use super::stack::{Cancellation, Stack};
use crate::modes::{IsSendable, Mode};
use core::fmt;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// Without type parameters, so that the drop check goes by the task's marker alone.
struct Owned(Stack);

impl Drop for Owned {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: Ownership.
        unsafe { self.0.clear() }
    }
}

/// A suspension as a [`Future`], made by `into_future` or by `.await` in ordinary async code.
///
/// It is `Send` if the suspension is `sendable`. Dropping it midway drops its frames, innermost
/// first, and [`cancel`](Self::cancel) also runs their clean-up. Polling it after it has finished or
/// panicked panics.
///
/// ```
/// use hop::prelude::*;
///
/// let task = susp!(in Async => std::future::ready(7).await).into_future();
/// assert_eq!(futures::executor::block_on(task), 7);
/// ```
#[must_use = "a task does nothing unless it is awaited"]
pub struct Task<'a, T, M> {
    stack: Owned,
    types: PhantomData<Chain<'a, T, M>>,
}

// SAFETY: Modes. Between polls the stack holds only frames of sendable chains.
unsafe impl<T, M: IsSendable> Send for Task<'_, T, M> {}
// SAFETY: a shared reference gives no access to the frames.
unsafe impl<T, M: IsSendable> Sync for Task<'_, T, M> {}

impl<'a, T, M: Mode> Task<'a, T, M> {
    #[inline]
    pub(crate) fn new(chain: Chain<'a, T, M>) -> Self {
        Self { stack: Owned(Stack::new(chain.into_frames())), types: PhantomData }
    }

    /// Gives `None` once it has been cancelled.
    #[inline(always)]
    fn drive(&mut self, executor: &Waker, cancels: bool) -> Poll<Option<T>> {
        assert!(self.stack.0.top.is_some(), "hop: a task was polled after it had ended");
        let mut state = State::new(self.stack.0.take(), Runner::Task);
        let machine = Machine(&raw mut state);
        // SAFETY: the state is a local that now owns the stack. Result: the root gives a `T`.
        unsafe {
            let first = || {
                if cancels {
                    machine.begin_cancelling();
                }
            };
            if let Stop::Ended = machine.drive(executor, first) {
                let has_value = !cancels || machine.stack().cancellation != Cancellation::Done;
                return Poll::Ready(has_value.then(|| machine.take()));
            }
            self.stack.0 = machine.stack().take();
        }
        Poll::Pending
    }

    #[inline(always)]
    #[track_caller]
    pub(crate) fn run(chain: Chain<'a, T, M>) -> T {
        /// Tells whether it has ended. A stack that waits is dropped.
        #[cfg_attr(not(debug_assertions), inline(always))]
        unsafe fn run_stack(state: *mut State, root: Frames) -> bool {
            // SAFETY: the caller's memory.
            unsafe {
                let machine = State::init(state, Stack::new(root), Runner::Blocking);
                let has_ended = matches!(machine.drive(Waker::noop(), || ()), Stop::Ended);
                if !has_ended {
                    machine.stack().take().clear();
                }
                has_ended
            }
        }

        let mut state = MaybeUninit::uninit();
        // SAFETY: the state is a local, whose place in a queue is given up within each step. Result: the
        // root gives a `T`.
        unsafe {
            if !run_stack(state.as_mut_ptr(), chain.into_frames()) {
                cannot_wait();
            }
            Machine(state.as_mut_ptr()).take()
        }
    }

    /// Stops the task in order: runs the clean-up of each [`finally`](crate::finally) that it is in,
    /// innermost first, and drops the rest.
    ///
    /// A clean-up that is already running goes on to its end. A task that has ended, or has not been
    /// polled, has nothing to clean up.
    ///
    /// ```
    /// use futures::FutureExt;
    /// use hop::prelude::*;
    /// use std::cell::Cell;
    ///
    /// let closed = Cell::new(false);
    /// let mut task = susp!(in Async => {
    ///     hop::finally(susp! { std::future::pending::<()>().await }, susp! { closed.set(true) }).await
    /// })
    /// .into_future();
    /// assert_eq!((&mut task).now_or_never(), None);
    /// futures::executor::block_on(task.cancel());
    /// assert!(closed.get());
    /// ```
    pub fn cancel(self) -> CancelTask<'a, T, M> {
        CancelTask(self)
    }
}

impl<T, M: Mode> Future for Task<'_, T, M> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let poll = self.get_mut().drive(cx.waker(), false);
        poll.map(|value| value.expect("only `cancel` ends a task without its value"))
    }
}

impl<T, M> fmt::Debug for Task<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}

/// The future that [`Task::cancel`] gives.
///
/// ```
/// use hop::prelude::*;
///
/// let cancelling: hop::CancelTask<'_, i32, Once> = susp! { 1 }.into_future().cancel();
/// futures::executor::block_on(cancelling);
/// ```
#[must_use = "clean-up runs only if this is awaited"]
pub struct CancelTask<'a, T, M>(Task<'a, T, M>);

impl<T, M: Mode> Future for CancelTask<'_, T, M> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let task = &mut self.get_mut().0;
        if task.stack.0.top.is_none() {
            return Poll::Ready(());
        }
        task.drive(cx.waker(), true).map(drop)
    }
}

impl<T, M> fmt::Debug for CancelTask<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CancelTask").finish_non_exhaustive()
    }
}
