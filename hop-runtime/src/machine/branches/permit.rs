//! What `.await` becomes in a body that has branches. See the invariant *Await*.

use super::anchor::{Anchor, Body};
use super::future::Branch;
use crate::machine::frames::chain::Chain;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::enact::{Checked, Enacting, Foreign, Permit, Phase, Start};
use crate::machine::frames::frame::Role;
use crate::modes::IsSendable;
use crate::modes::Mode;
use core::future::poll_fn;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// An anchor, in a type that may be sent: it is used only after a check that this thread holds it.
#[derive(Clone, Copy)]
pub(super) struct Sent(pub Anchor);

// SAFETY: as its documentation says.
unsafe impl Send for Sent {}
// SAFETY: as its documentation says.
unsafe impl Sync for Sent {}

impl<M> Permit<M> {
    /// The permit of a body that is an anchor's. It is awaited at once, and `local` is a local of that body.
    ///
    /// # Panics
    ///
    /// If the running frame is no anchor.
    pub fn anchored(self, _local: &()) -> impl Future<Output = AnchoredPermit<'_, M>> {
        poll_fn(|cx| {
            // SAFETY: the promise made for this permit: `cx` is that of the top frame.
            let top = unsafe { Machine::of(cx).top().filter(|top| top.role() == Role::Anchor) };
            let anchor = Anchor::of(top.expect("this body is given to `anchored`"));
            Poll::Ready(AnchoredPermit(Brancher(Sent(anchor), PhantomData)))
        })
    }
}

/// A [`Permit`] that also keeps its anchor informed, with the same promise.
pub struct AnchoredPermit<'body, M>(Brancher<'body, M>);

/// The right to make branches, which last no longer than `'body`.
pub struct Brancher<'body, M>(Sent, PhantomData<(&'body (), *mut M)>);

// SAFETY: a `sendable` branch checks which thread polls it.
unsafe impl<M: IsSendable> Send for Brancher<'_, M> {}
// SAFETY: as above.
unsafe impl<M: IsSendable> Sync for Brancher<'_, M> {}

macro_rules! copy {
    ($($name:ident)*) => {$(
        impl<M> Clone for $name<'_, M> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<M> Copy for $name<'_, M> {}
    )*};
}

copy!(AnchoredPermit Brancher);

impl<'body, M: Mode> Brancher<'body, M> {
    #[inline]
    pub(crate) fn branch<T>(self, chain: Chain<'body, T, M>) -> Branch<'body, T, M> {
        Branch::new(self.0.0, chain)
    }
}

impl<'body, M> AnchoredPermit<'body, M> {
    /// What `future!` uses.
    #[inline(always)]
    #[must_use]
    pub fn brancher(self) -> Brancher<'body, M> {
        self.0
    }

    /// The future to await.
    #[inline(always)]
    pub fn enact<F: InAnchor>(self, checked: Checked<F, M>) -> F::Future {
        checked.0.in_anchor(Place(self.0.0))
    }
}

/// Outside this crate it cannot be made.
pub struct Place(Sent);

/// An operand of `.await`, as an anchored body awaits it.
pub trait InAnchor {
    type Future;

    fn in_anchor(self, anchor: Place) -> Self::Future;
}

impl<F> InAnchor for Foreign<F> {
    type Future = Self;

    #[inline(always)]
    fn in_anchor(self, _: Place) -> Self {
        self
    }
}

impl<C> InAnchor for Enacting<C> {
    type Future = Postponable<C>;

    #[inline(always)]
    fn in_anchor(self, Place(anchor): Place) -> Postponable<C> {
        Postponable { anchor, phase: self.into_phase() }
    }
}

/// A call or an operation, which waits while a branch's request is out. It may so keep its operand
/// while its frame is suspended, and is `Send` only if that is.
pub struct Postponable<C> {
    anchor: Sent,
    phase: Phase<C>,
}

impl<C> Unpin for Postponable<C> {}

impl<C: Start> Future for Postponable<C> {
    type Output = C::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<C::Output> {
        let this = self.get_mut();
        // SAFETY: only a permit gives out this future, so the anchor's own step is polling it. A
        // started call is polled again only with its result. No branch runs during the call.
        unsafe {
            let anchor = this.anchor.0;
            let is_stopped = anchor.get().posted.is_some() || anchor.get().winding.is_some();
            if is_stopped && matches!(this.phase, Phase::Fresh(_)) {
                anchor.get().body = Body::Postponed;
                return Poll::Pending;
            }
            anchor.get().body = Body::Calling;
            let poll = this.phase.poll_owned(cx);
            if poll.is_ready() {
                anchor.get().body = Body::Open;
            }
            poll
        }
    }
}
