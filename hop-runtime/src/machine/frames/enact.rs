//! What `.await` becomes. See the invariant *Await*.
//!
//! A debug build does not inline it: a copy at each `.await` would double the time to compile.

use super::chain::{Chain, Lowered};
use super::driver::Machine;
use crate::modes::Mode;
use core::marker::PhantomData;
use core::mem::{self, ManuallyDrop};
use core::pin::Pin;
use core::ptr;
use core::task::{Context, Poll};
use pin_project::pin_project;

/// The right to suspend the frame that is running, which has mode `M`.
#[derive(Clone, Copy)]
pub struct Permit<M>(PhantomData<M>);

impl<M> Permit<M> {
    /// # Safety
    ///
    /// The permit is used only by the code of one future that is given to `suspend` or a clause
    /// of mode `M`, and polled by nothing else. That code either
    ///
    /// - awaits the result of [`enact`](Self::enact) at once, with the `.await` of that future, or
    /// - calls [`advance`](Permit::advance) with the context of its `poll`. If that gives nothing, it
    ///   keeps the [`Waiting`] in its own type, returns `Pending`, and begins its next poll by
    ///   calling it again.
    ///
    /// A future of mode `multi` takes the second way.
    #[inline(always)]
    #[must_use]
    pub unsafe fn new() -> Self {
        Self(PhantomData)
    }

    /// The future to await.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enact<F>(self, checked: Checked<F, M>) -> F {
        checked.0
    }
}

/// An operand of `.await` whose effects have been checked for mode `M`. Only a [`Permit`] opens it.
///
/// It is not `Send`, because its future is so only once it has been polled.
pub struct Checked<F, M>(pub(in crate::machine) F, PhantomData<*const M>);

impl<C: Start, M> Checked<Enacting<C>, M> {
    #[inline(always)]
    pub(crate) fn new(computation: C) -> Self {
        Self(Enacting(ManuallyDrop::new(Phase::Fresh(computation))), PhantomData)
    }
}

impl<F, M> Checked<Foreign<F>, M> {
    #[inline(always)]
    pub(crate) fn foreign(future: F) -> Self {
        Self(Foreign(future), PhantomData)
    }
}

/// Stands for a started computation `C` in the state of a `multi` body, and carries its borrows.
pub struct Waiting<C>(pub(in crate::machine) Ticket, pub(in crate::machine) PhantomData<fn() -> C>);

impl<C> Clone for Waiting<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Waiting<C> {}

/// What a suspended computation remembers in order to finish.
#[derive(Clone, Copy)]
pub enum Ticket {
    /// Nothing.
    Plain,
    /// An operation went to a `once` handler from a call site of another mode.
    AsOnce,
}

/// Something that a frame can wait for. Outside this crate it cannot be named.
pub trait Start {
    type Output;

    /// The `ticket` is plain at first. As part of the result, it would have a value copied at odd offsets,
    /// which stalls the processor.
    ///
    /// # Safety
    ///
    /// Await: `cx` is that of the calling frame, which on `Pending` suspends and then calls `finish`.
    unsafe fn start(self, ticket: &mut Ticket, cx: &mut Context<'_>) -> Poll<Self::Output>;

    /// # Safety
    ///
    /// As for `start`, which gave this ticket.
    #[inline(always)]
    unsafe fn finish(_: Ticket, cx: &mut Context<'_>) -> Self::Output {
        // SAFETY: Result: the frame is stepped again only when its child has finished.
        unsafe { Machine::of(cx).take() }
    }
}

impl<T, M: Mode> Start for Chain<'_, T, M> {
    type Output = T;

    #[inline(always)]
    unsafe fn start(self, _: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: the caller's promise.
        unsafe { self.call(cx) }
    }
}

impl<T, M: Mode> Start for Lowered<'_, T, M> {
    type Output = T;

    #[inline(always)]
    unsafe fn start(self, _: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        match self {
            Self::Value(value) => Poll::Ready(value),
            // SAFETY: the caller's promise.
            Self::Chain(chain) => unsafe { chain.call(cx) },
        }
    }
}

/// What a `multi` body can await. A bound on the computation inside instead would add an error
/// for an operand whose arguments are not `Clone`.
pub trait Steppable: Start {}

impl<C: Start> Steppable for Enacting<C> {}

/// With a smaller tag, the operand is copied at odd offsets, which stalls the processor. The ticket is
/// part of the tag, so that suspending takes one store.
#[repr(usize)]
pub(in crate::machine) enum Phase<C> {
    Fresh(C),
    Started,
    StartedAsOnce,
}

impl<C: Start> Phase<C> {
    /// # Safety
    ///
    /// Await: this is called by the running frame, first once, and then once after each `Pending`. The
    /// operand is not dropped or used after the first.
    #[inline(always)]
    unsafe fn poll(this: *mut Self, cx: &mut Context<'_>) -> Poll<C::Output> {
        // SAFETY: the caller's promise.
        unsafe {
            let Self::Fresh(computation) = &*this else {
                let ticket = if let Self::Started = *this { Ticket::Plain } else { Ticket::AsOnce };
                return Poll::Ready(C::finish(ticket, cx));
            };
            let mut ticket = Ticket::Plain;
            if let Poll::Ready(value) = ptr::read(computation).start(&mut ticket, cx) {
                return Poll::Ready(value);
            }
            this.write(match ticket {
                Ticket::Plain => Self::Started,
                Ticket::AsOnce => Self::StartedAsOnce,
            });
            Poll::Pending
        }
    }

    /// The same for one that has a destructor.
    #[inline(always)]
    pub(in crate::machine) unsafe fn poll_owned(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<C::Output> {
        let mut phase = ManuallyDrop::new(mem::replace(self, Self::Started));
        // SAFETY: the caller's promise.
        let poll = unsafe { Self::poll(&raw mut *phase, cx) };
        if let (Poll::Pending, Self::StartedAsOnce) = (&poll, &*phase) {
            *self = Self::StartedAsOnce;
        }
        poll
    }
}

/// The future of one `.await`. It is polled as soon as it is made, so it needs no destructor.
pub struct Enacting<C>(ManuallyDrop<Phase<C>>);

// SAFETY: by the time its frame suspends, it holds only a ticket.
unsafe impl<C> Send for Enacting<C> {}
impl<C> Unpin for Enacting<C> {}

impl<C> Enacting<C> {
    /// For a future that may not be polled at once.
    pub(in crate::machine) fn into_phase(self) -> Phase<C> {
        ManuallyDrop::into_inner(self.0)
    }
}

impl<C: Start> Future for Enacting<C> {
    type Output = C::Output;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<C::Output> {
        // SAFETY: only a permit gives out this future. After a value or a panic it is not polled again,
        // and it has no destructor.
        unsafe { Phase::poll(&raw mut *self.get_mut().0, cx) }
    }
}

impl<C: Start> Start for Enacting<C> {
    type Output = C::Output;

    #[inline(always)]
    unsafe fn start(self, ticket: &mut Ticket, cx: &mut Context<'_>) -> Poll<C::Output> {
        match ManuallyDrop::into_inner(self.0) {
            // SAFETY: the caller's promise.
            Phase::Fresh(computation) => unsafe { computation.start(ticket, cx) },
            _ => unreachable!("a checked operand has not been polled"),
        }
    }

    #[inline(always)]
    unsafe fn finish(ticket: Ticket, cx: &mut Context<'_>) -> C::Output {
        // SAFETY: the caller's promise.
        unsafe { C::finish(ticket, cx) }
    }
}

/// An ordinary future. It gets a context of its own, with the executor's waker.
#[pin_project]
pub struct Foreign<F>(#[pin] F);

impl<F: Future> Future for Foreign<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        self.project().0.poll(&mut Context::from_waker(cx.waker()))
    }
}
