//! The future around a machine's closure.

use core::convert::Infallible;
use core::mem;
use core::pin::{Pin, pin};
use core::task::{Context, Poll, Waker};

/// A future that can be cloned while it is suspended. The closure `F` owns its variables.
///
/// Only a frame polls it, which drops it as soon as it is ready, and with it what is left in its slots.
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Steps<F> {
    resume_at: u32,
    step: F,
}

/// The `resume_at` of a machine that is running, has finished or has panicked. No segment has this number.
const NOWHERE: u32 = u32::MAX;

impl<F> Steps<F> {
    /// `step` runs from the segment given to it. To suspend, it says where to resume.
    #[inline]
    pub fn new<T>(step: F) -> Self
    where
        F: FnMut(u32, &mut u32, &mut Context<'_>) -> Poll<T>,
    {
        Self { resume_at: 0, step }
    }
}

// Derived, this would make one more function for each body.
impl<F: Clone> Clone for Steps<F> {
    #[inline]
    fn clone(&self) -> Self {
        Self { resume_at: self.resume_at, step: self.step.clone() }
    }
}

// Nothing inside is ever pinned.
impl<F> Unpin for Steps<F> {}

impl<T, F> Future for Steps<F>
where
    F: FnMut(u32, &mut u32, &mut Context<'_>) -> Poll<T>,
{
    type Output = T;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let Self { resume_at, step } = self.get_mut();
        let poll = step(mem::replace(resume_at, NOWHERE), resume_at, cx);
        if matches!(poll, Poll::Pending) && *resume_at == NOWHERE {
            suspended_out_of_sight();
        }
        poll
    }
}

/// A tuple of the tickets of several awaits.
pub struct Tickets<T>(pub T);

// Derived, this would clone them one by one.
impl<T: Copy> Clone for Tickets<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

#[cold]
pub(super) fn suspended_out_of_sight() -> ! {
    panic!("hop: a `multi` body cannot suspend at an `.await` that a macro hides from it")
}

/// Runs `future` until it returns or reaches [`suspend`].
#[inline]
pub fn poll_once<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

/// Ends a poll without a value.
#[inline]
pub fn suspend() -> impl Future<Output = Infallible> {
    core::future::pending()
}

/// Marks code that no run of a machine reaches. What follows it is type checked, but its borrows
/// and moves are not.
#[cold]
pub fn unreachable_step() -> ! {
    unreachable!("a `multi` body went where its macro saw no way to go")
}

/// Unwraps what the machine knows to be there.
#[inline]
pub(super) fn present<T>(value: Option<T>) -> T {
    match value {
        Some(value) => value,
        None => unreachable_step(),
    }
}
