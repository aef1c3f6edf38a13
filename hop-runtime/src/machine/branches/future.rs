//! A branch as a `Future`.

use super::anchor::{Anchor, Body};
use super::record::Record;
use crate::machine::frames::chain::Chain;
use crate::machine::frames::held::any_held;
use crate::machine::values::thread::{KNOWS_THREADS, is_panicking};
use crate::modes::{IsSendable, Kind, Mode};
use core::fmt;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Without type parameters, so that the drop check goes by the branch's marker alone.
struct Owned {
    record: Record,
    /// It has been polled and has not ended, so its anchor may be looking at its record.
    is_started: bool,
    /// It may have been sent away from its anchor.
    travels: bool,
}

impl Owned {
    /// Whether this thread may touch the anchor.
    #[inline]
    fn is_with_anchor(&self) -> bool {
        // SAFETY: the record is ours.
        !self.travels || any_held(|frame| Anchor::of(frame) == unsafe { self.record.anchor() })
    }
}

impl Drop for Owned {
    #[inline]
    fn drop(&mut self) {
        if !self.is_started || self.is_with_anchor() {
            // SAFETY: the record is ours, and its anchor outlives it.
            unsafe { self.record.destroy() }
        } else {
            assert!(
                is_panicking(),
                "hop: a `future!` that had started was dropped on another thread than its body's, \
                 and has been leaked; drop it in the body"
            );
        }
    }
}

/// Effectful code as a [`Future`], made by `future!`.
///
/// It performs its effects through the handlers of the body that wrote it, so that body must await
/// it, directly or through any combinator. Dropping it midway runs destructors only, and
/// [`cancel`](Self::cancel) also runs its clean-up.
///
/// ```
/// use hop::future;
/// use hop::prelude::*;
///
/// let body = susp!(in Async => {
///     let branch: hop::Branch<'_, i32, Once> = future! { 1 };
///     futures::future::join(branch, future! { 2 }).await
/// });
/// assert_eq!(futures::executor::block_on(body.into_future()), (1, 2));
/// ```
///
/// # Panics
///
/// If it is polled by an effectful function that it was passed to, by another `future!` that it was
/// not written in, or from another thread.
#[must_use = "a future does nothing unless it is awaited"]
pub struct Branch<'a, T, M> {
    owned: Owned,
    types: PhantomData<Chain<'a, T, M>>,
}

// SAFETY: until it is polled, it holds a sendable chain and nothing else. After that it is touched
// only by a thread that holds its anchor.
unsafe impl<T, M: IsSendable> Send for Branch<'_, T, M> {}
// SAFETY: a shared reference gives no access to the record.
unsafe impl<T, M: IsSendable> Sync for Branch<'_, T, M> {}

impl<'a, T, M: Mode> Branch<'a, T, M> {
    #[inline]
    pub(super) fn new(anchor: Anchor, chain: Chain<'a, T, M>) -> Self {
        const {
            assert!(
                KNOWS_THREADS || !matches!(M::KIND, Kind::Sendable),
                "hop: branches in the mode `sendable` need the feature `std`; enable it, or use `once`"
            );
        }
        let record = Record::new(anchor, chain.into_frames());
        let owned = Owned { record, is_started: false, travels: M::KIND == Kind::Sendable };
        Self { owned, types: PhantomData }
    }

    #[inline]
    fn drive(&mut self, cx: &Context<'_>, cancels: bool) -> Poll<Option<T>> {
        let record = self.owned.record;
        // SAFETY: the anchor outlives the branch, and is read only by the thread that holds it. The
        // root of the stack gives a `T`.
        unsafe {
            assert!(
                self.owned.is_with_anchor() && record.anchor().get().body == Body::Open,
                "hop: a `future!` was polled outside the body that wrote it; await it there, and \
                 give other effectful code a `susp!` instead"
            );
            self.owned.is_started = true;
            let poll = record.poll(cx, cancels);
            self.owned.is_started = poll.is_pending();
            poll
        }
    }

    /// Whether a branch of its anchor has left a request, unless this thread must not look.
    #[inline]
    pub(super) fn has_request_out(&self) -> bool {
        // SAFETY: the anchor outlives the branch, and is read only by the thread that holds it.
        self.owned.is_with_anchor() && unsafe { self.owned.record.anchor().get() }.posted.is_some()
    }

    /// Stops the branch in order: runs the clean-up of each [`finally`](crate::finally) that it is in,
    /// innermost first, and drops the rest.
    ///
    /// A clean-up that is already running goes on to its end, and so does a clause that holds its
    /// handler's parameters.
    ///
    /// ```
    /// use futures::FutureExt;
    /// use hop::prelude::*;
    /// use hop::{finally, future};
    /// use std::cell::Cell;
    ///
    /// let closed = Cell::new(false);
    /// let body = susp!(in Async => {
    ///     let forever = susp! { std::future::pending::<()>().await };
    ///     let mut branch = future! { finally(forever, susp! { closed.set(true) }).await };
    ///     assert_eq!((&mut branch).now_or_never(), None);
    ///     branch.cancel().await;
    /// });
    /// futures::executor::block_on(body.into_future());
    /// assert!(closed.get());
    /// ```
    pub fn cancel(self) -> CancelBranch<'a, T, M> {
        CancelBranch(self)
    }
}

impl<T, M: Mode> Future for Branch<'_, T, M> {
    type Output = T;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        match self.get_mut().drive(cx, false) {
            Poll::Ready(Some(value)) => Poll::Ready(value),
            // Its body is being left, and must not go on.
            Poll::Ready(None) | Poll::Pending => Poll::Pending,
        }
    }
}

impl<T, M> fmt::Debug for Branch<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Branch").finish_non_exhaustive()
    }
}

/// The future that [`Branch::cancel`] gives.
///
/// ```
/// use hop::prelude::*;
///
/// let body = susp!(in Async => {
///     let cancelling: hop::CancelBranch<'_, i32, Once> = hop::future! { 1 }.cancel();
///     cancelling.await
/// });
/// futures::executor::block_on(body.into_future());
/// ```
#[must_use = "clean-up runs only if this is awaited"]
pub struct CancelBranch<'a, T, M>(Branch<'a, T, M>);

impl<T, M: Mode> Future for CancelBranch<'_, T, M> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        self.get_mut().0.drive(cx, true).map(drop)
    }
}

impl<T, M> fmt::Debug for CancelBranch<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CancelBranch").finish_non_exhaustive()
    }
}
