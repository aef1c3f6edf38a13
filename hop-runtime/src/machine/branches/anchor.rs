//! The frame of a body that has branches.

use super::holds::Hold;
use super::record::Record;
use super::rota::Rota;
use super::watch::Watch;
use super::winding::Winding;
use crate::machine::clauses::turns::Queue;
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::frames::driver::{Machine, Request, Runner};
use crate::machine::frames::frame::{Frame, Role, VTable, refuse_clone};
use crate::machine::frames::held::holding;
use crate::machine::frames::saved::Saved;
use crate::machine::frames::stack::Marks;
use crate::machine::guests::{Claim, Guest};
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::leaving::Leaving;
use crate::machine::values::abilities::{Abilities, Probe, Sends};
use crate::machine::values::fits::Fits;
use crate::modes::{AwaitsFutures, Kind, Mode, Sendable};
use alloc::boxed::Box;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};
use slab::Slab;

/// Where the body is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Body {
    #[default]
    Fresh,
    /// Its own code is executing.
    Open,
    /// It is pending, or a branch of it is executing.
    Closed,
    /// It waits for a child or an operation.
    Calling,
    /// It has stopped before a child or an operation, because a request was out.
    Postponed,
    Ended,
}

/// A request that a branch has left.
pub(super) struct Posted {
    pub request: &'static Request,
    pub prompt: Prompt,
    pub payload: Frames,
}

/// The content of an anchor, which its body's future follows.
#[derive(Default)]
pub(super) struct Anchoring {
    pub body: Body,
    /// The machine, its scope and its level, while the body is being polled.
    pub around: Option<(Machine, Prompt, u32)>,
    pub posted: Option<Posted>,
    /// The branch of the request that is out, unless it has been dropped. One that this anchor has
    /// relieved may be another's.
    pub requester: Option<Record>,
    /// A request has been passed on, and its result belongs to the requester.
    pub is_waiting: bool,
    pub rota: Rota,
    /// The body's value, if it ended while a request was out.
    value: Option<Frames>,
    /// That value is `Send`.
    value_travels: bool,
    /// The cancellation that its continuation has just been resumed with.
    leaving: Option<Frames>,
    /// The guests in its branches.
    claims: Vec<Weak<Claim>>,
    pub holds: Vec<Hold>,
    /// While operations inside it wait for their turn.
    pub watch: Option<Box<Watch>>,
    /// How often it has looked around for them.
    pub looks: u32,
    /// One has begun to wait for its next look.
    pub has_new_vigil: bool,
    /// What each branch that has yet to end was last polled with.
    pub wakers: Slab<Waker>,
    /// The branches that may have clean-up or hold parameters.
    pub orderly: Vec<Record>,
    pub winding: Option<Winding>,
}

/// A pointer to an anchor. Every unsafe method requires that it is alive, and that this thread holds
/// it or has it locked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) struct Anchor(pub(super) Frame);

impl Anchor {
    pub fn of(frame: Frame) -> Self {
        Self(frame)
    }

    /// The reference must be given up before any other code runs.
    #[inline(always)]
    pub(super) unsafe fn get<'a>(self) -> &'a mut Anchoring {
        // SAFETY: the anchor is alive.
        unsafe { &mut *self.0.content() }
    }

    /// `top`, if it is an anchor that has passed a request on.
    pub unsafe fn waiting_in(top: Option<Frame>) -> Option<Self> {
        // SAFETY: the frame is alive, and its role tells what its content starts with.
        top.map(Self)
            .filter(|anchor| unsafe { anchor.0.role() == Role::Anchor && anchor.get().is_waiting })
    }

    /// The top frame of the branch whose request is out.
    pub unsafe fn top_of_requester(self) -> Option<Frame> {
        // SAFETY: a requester is cleared when it is dropped.
        unsafe { self.get().requester?.get().stack.top }
    }

    /// Gives the result of the request to the branch that made it, through any branches between.
    ///
    /// A cancellation stays with this anchor: its body must not go on, and that branch may never run.
    /// A resumption without a marker is a value, from a handler of `mode`.
    pub unsafe fn hand_over(
        self,
        marker: Option<Guest>,
        mut resumption: Option<Frames>,
        mode: Kind,
    ) -> bool {
        if let Some(inner) = resumption.as_mut().and_then(Leaving::take_resumption) {
            // SAFETY: the anchor is alive, and is stepped next.
            unsafe { self.get().leaving = mem::replace(&mut resumption, inner) };
            if resumption.is_none() {
                return true;
            }
        }
        let mut anchor = self;
        // SAFETY: a requester is cleared when it is dropped, so its record is alive. Its frames are
        // only pushed on. Guests: each anchor on the way learns of the marker.
        unsafe {
            loop {
                anchor.get().is_waiting = false;
                let Some(record) = anchor.get().requester.take() else { return true };
                record.get().is_stopped = false;
                if record.anchor() == anchor {
                    anchor.get().rota.answer(&mut record.get().seat);
                }
                if let Some(marker) = &marker {
                    record.announce(&marker.claims);
                }
                let stack = &mut record.get().stack;
                if let Some(inner) = Self::waiting_in(stack.top) {
                    anchor = inner;
                    continue;
                }
                if let Some(marker) = marker {
                    stack.marks = stack.marks + Marks::GUEST;
                    stack.push(marker.into_frames());
                } else {
                    resumption = resumption.map(|value| value.homebound_unless_sendable(mode));
                }
                resumption.map(|resumption| stack.push(resumption));
                return true;
            }
        }
    }

    /// Makes this anchor a marker for `claim`, for as long as the result is kept.
    pub(super) unsafe fn share(self, claim: &Claim) -> Arc<Claim> {
        // SAFETY: the anchor is alive.
        let claims = unsafe { &mut self.get().claims };
        claims.retain(|known| known.strong_count() > 0);
        claims.iter().filter_map(Weak::upgrade).find(|known| **known == *claim).unwrap_or_else(
            || {
                let shared = Arc::new(claim.clone());
                claims.push(Arc::downgrade(&shared));
                shared
            },
        )
    }

    pub unsafe fn claims<'a>(self) -> impl Iterator<Item = Claim> + 'a {
        // SAFETY: the anchor is alive.
        unsafe { self.get() }.claims.iter().filter_map(Weak::upgrade).map(|claim| (*claim).clone())
    }

    /// Calls `poll` with the anchor open.
    pub(super) unsafe fn open<T>(self, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
        struct Close(Anchor);

        impl Drop for Close {
            fn drop(&mut self) {
                // SAFETY: the anchor's own step is running.
                let body = unsafe { &mut self.0.get().body };
                if *body == Body::Open {
                    *body = Body::Closed;
                }
            }
        }

        // SAFETY: the anchor's own step is running.
        unsafe {
            self.get().body = Body::Open;
            let _close = Close(self);
            let result = poll();
            if result.is_ready() {
                self.get().body = Body::Ended;
            }
            result
        }
    }

    /// Passes on the request that a branch has left, and tells whether there was one. The anchor's
    /// step must then return `false`.
    pub(super) unsafe fn pass_on(self, machine: Machine, cx: &mut Context<'_>) -> bool {
        // SAFETY: the anchor is the top frame, since its body starts nothing while a request is out.
        // The prompt was visible from the branch and is outside it, so it is visible from here.
        unsafe {
            let Some(Posted { request, prompt, payload }) = self.get().posted.take() else {
                return false;
            };
            self.get().is_waiting = true;
            self.get().rota.count_request();
            machine.push(payload).step(cx);
            machine.request(request, prompt);
        }
        true
    }
}

impl<'a, T, M: Mode + AwaitsFutures> Chain<'a, T, M> {
    /// Runs a body that may make branches.
    pub(crate) fn anchored<F: Future<Output = T> + Fits<M> + 'a>(
        body: F,
        sends: impl FnOnce(Probe<T>) -> Option<Sends<T>>,
    ) -> Self {
        let anchoring =
            Anchoring { value_travels: sends(Probe::NEW).is_some(), ..Anchoring::default() };
        // SAFETY: the bounds on `F`. A branch is made only in the anchor's mode, and its guests are
        // the anchor's.
        unsafe { Self::from_root(Frame::extended(Anchored::<F, M>::VTABLE, anchoring, body)) }
    }
}

/// An anchor without branches, which keeps watch over `queue` until `wait` has ended.
pub(in crate::machine) fn lookout<F: Future<Output = ()> + Send + 'static>(
    queue: &Arc<Queue>,
    wait: F,
) -> Frames {
    let anchoring = Anchoring { watch: Some(Watch::of(queue)), ..Anchoring::default() };
    Frames(Frame::extended(Anchored::<F, Sendable>::VTABLE, anchoring, wait))
}

struct Anchored<F, M>(PhantomData<(F, M)>);

impl<F: Future, M: Mode> Anchored<F, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Self::destroy,
        clone: refuse_clone,
        role: Role::Anchor,
        lends: true,
        place: None,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let (machine, anchor) = (Machine::of(cx), Anchor(frame));
        // SAFETY: Ownership: the content is an `Anchoring` and an `F` that never moves, and that is
        // not polled once it has ended. Await: when it is ready it has no child.
        unsafe {
            let poll = |cx: &mut Context<'_>| {
                anchor.listening(cx, |cx| {
                    Pin::new_unchecked(&mut *frame.extra::<Anchoring, F>()).poll(cx)
                })
            };
            if anchor.get().body == Body::Fresh {
                machine.mark(Marks::ANCHOR);
            }
            if let Some(leaving) = anchor.get().leaving.take() {
                machine.push(leaving);
                return machine.defer();
            }
            anchor.get().around = Some((machine, machine.scope(), machine.marks().level));
            if anchor.get().winding.is_some() {
                let has_ended = anchor.wind_down(machine, cx, &mut |cx| poll(cx).map(drop));
                return has_ended && Self::remove(frame, machine);
            }
            if let Some(value) = anchor.get().value.take() {
                Self::remove(frame, machine);
                machine.push(value);
                return machine.defer();
            }
            match anchor.open(|| poll(cx)) {
                Poll::Ready(value) if anchor.get().posted.is_none() => {
                    Self::remove(frame, machine);
                    machine.put(value);
                    return true;
                }
                Poll::Ready(value) => {
                    let abilities =
                        Abilities { travels: anchor.get().value_travels, ..Abilities::NONE };
                    anchor.get().value = Some(Saved::frame(value, abilities.in_mode::<M>()));
                }
                Poll::Pending => {}
            }
            let looks_again = anchor.keep_watch(machine, cx.waker());
            let has_given_way = mem::take(&mut anchor.get().rota.has_given_way);
            if anchor.pass_on(machine, cx) {
                return false;
            }
            if has_given_way && anchor.get().body == Body::Closed
                || looks_again && machine.runner() == Runner::Blocking
            {
                return machine.defer();
            }
            if looks_again {
                cx.waker().wake_by_ref();
            }
        }
        false
    }

    unsafe fn remove(frame: Frame, machine: Machine) -> bool {
        // SAFETY: it is the top frame, and has started.
        unsafe {
            machine.pop(frame);
            machine.unmark(Marks::ANCHOR);
            Self::destroy(frame);
        }
        true
    }

    unsafe fn destroy(frame: Frame) {
        struct Rest<F>(Frame, PhantomData<F>);

        impl<F> Drop for Rest<F> {
            fn drop(&mut self) {
                // SAFETY: the body is gone, so any branch that is left has been leaked.
                unsafe {
                    Anchor(self.0).lose_holds(None);
                    let _anchoring = self.0.content::<Anchoring>().read();
                    self.0.free::<Anchoring, F>();
                }
            }
        }

        let _rest = Rest::<F>(frame, PhantomData);
        // SAFETY: the caller owns the frame, and those below it are alive. It is held, so that its
        // branches can be dropped.
        unsafe { holding(frame, || frame.extra::<Anchoring, F>().drop_in_place()) }
    }
}
