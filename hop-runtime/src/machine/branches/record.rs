//! One branch: its stack between polls, and how it is run.

use super::alarm::Alarm;
use super::anchor::{Anchor, Body, Posted};
use super::rota::Seat;
use super::winding::Signal;
use crate::machine::clauses::mask::Mask;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::{Runner, State, Stop};
use crate::machine::frames::frame::{Role, between};
use crate::machine::frames::stack::{Cancellation, Stack};
use crate::machine::guests::{Claim, Visitors};
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::departure::Departure;
use crate::machine::values::pool;
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};
use core::ptr::NonNull;
use core::task::{Context, Poll, Waker};

/// The stamp of no table.
pub(super) const UNKNOWN_STAMP: u64 = u64::MAX;

pub(super) struct Recorded {
    pub stack: Stack,
    anchor: Anchor,
    /// Of the anchor's scope, when the branch last ran. Zero until it has.
    pub stamp: u64,
    pub seat: Seat,
    /// Its top frame has made a request, and has not been given a result. If the branch is run like that,
    /// the request was an abort.
    pub is_stopped: bool,
    /// Its key among the anchor's wakers, from when it first waits until it ends.
    waker: Option<usize>,
    pub rare: Option<Box<Rare>>,
}

/// The parts of a record that few have.
#[derive(Default)]
pub(super) struct Rare {
    claims: Vec<Arc<Claim>>,
    /// Its position among the anchor's orderly branches.
    pub listed: Option<usize>,
    /// While the anchor waits for it to be cancelled.
    pub signal: Option<Arc<Signal>>,
    /// While it has parameters that others wait for.
    pub alarm: Option<Arc<Alarm>>,
    /// While a helper runs its clause of this prompt.
    pub relieved_for: Option<Prompt>,
}

/// A pointer to a branch. Every unsafe method requires that it is alive, and unless it says otherwise
/// that this thread holds its anchor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) struct Record(NonNull<Recorded>);

impl Record {
    /// Its anchor does not learn of it until it is polled.
    #[inline]
    pub(super) fn new(anchor: Anchor, root: Frames) -> Self {
        let record = pool::acquire();
        let recorded = Recorded {
            stack: Stack::new(root),
            anchor,
            stamp: 0,
            seat: Seat::default(),
            is_stopped: false,
            waker: None,
            rare: None,
        };
        // SAFETY: the memory is fresh.
        unsafe { record.write(recorded) };
        Self(record)
    }

    /// The reference must be given up before any other code runs.
    #[inline(always)]
    pub(super) unsafe fn get<'a>(self) -> &'a mut Recorded {
        // SAFETY: the record is alive.
        unsafe { &mut *self.0.as_ptr() }
    }

    /// The reference must be given up before any other code runs.
    pub(super) unsafe fn rare<'a>(self) -> &'a mut Rare {
        // SAFETY: the record is alive.
        unsafe { self.get() }.rare.get_or_insert_default()
    }

    /// On any thread.
    #[inline(always)]
    pub(super) unsafe fn anchor(self) -> Anchor {
        // SAFETY: the field is never written again.
        unsafe { (*self.0.as_ptr()).anchor }
    }

    /// How to have it polled.
    pub(super) unsafe fn waker(self) -> Waker {
        // SAFETY: the record and its anchor are alive, and a waker cannot reach them.
        unsafe { self.get().waker.map_or(Waker::noop(), |key| &self.anchor().get().wakers[key]) }
            .clone()
    }

    #[inline]
    unsafe fn keep_waker(self, waker: &Waker) {
        // SAFETY: the record and its anchor are alive, and a waker cannot reach them.
        let (key, wakers) = unsafe { (&mut self.get().waker, &mut self.anchor().get().wakers) };
        match *key {
            Some(key) => wakers[key].clone_from(waker),
            None => *key = Some(wakers.insert(waker.clone())),
        }
    }

    #[inline]
    unsafe fn drop_waker(self) {
        // SAFETY: the record and its anchor are alive.
        drop(unsafe { self.get().waker.take().map(|key| self.anchor().get().wakers.remove(key)) });
    }

    /// Drops the frames and the record. Only a branch that has run and not ended needs its anchor.
    #[inline]
    pub(super) unsafe fn destroy(self) {
        // SAFETY: the caller's promise. A record that has ended owns nothing.
        unsafe {
            if self.get().stack.top.is_none() && self.get().rare.is_none() {
                drop(pool::Release::new(self.0));
            } else {
                self.destroy_midway();
            }
        }
    }

    unsafe fn destroy_midway(self) {
        struct Free(Record);

        impl Drop for Free {
            fn drop(&mut self) {
                // SAFETY: nothing knows of the record any more.
                unsafe {
                    let _memory = pool::Release::new(self.0.0);
                    self.0.0.drop_in_place();
                }
            }
        }

        let _free = Free(self);
        // SAFETY: the caller's promise.
        unsafe { self.end() }
    }

    /// Drops the frames that are left, and takes the branch off its anchor's lists.
    unsafe fn end(self) {
        struct Leave(Record);

        impl Drop for Leave {
            fn drop(&mut self) {
                // SAFETY: this thread holds the anchor.
                unsafe { self.0.anchor().lose_holds(Some(self.0)) }
            }
        }

        // SAFETY: the owner of the branch is calling, so what the frames borrow is alive.
        unsafe {
            let (mut stack, has_run) =
                (self.get().stack.take(), mem::take(&mut self.get().stamp) != 0);
            let leave = has_run.then(|| Leave(self));
            // Its wakers go last, as their destructors may panic.
            let _rare = leave.as_ref().and_then(|_| {
                self.anchor().get().requester.take_if(|requester| *requester == self);
                self.get().rare.as_ref()?;
                self.anchor().strike_off(self);
                self.get().rare.take()
            });
            stack.clear();
            self.drop_waker();
        }
    }

    /// Runs the branch, or cancels it. Gives `None` once it has been cancelled.
    ///
    /// # Safety
    ///
    /// The anchor is open, and the branch's root gives a `T`.
    #[inline]
    pub(super) unsafe fn poll<T>(self, cx: &Context<'_>, cancels: bool) -> Poll<Option<T>> {
        // SAFETY: the caller's promise.
        unsafe {
            let anchor = self.anchor();
            let is_winding = anchor.get().winding.is_some();
            if self.get().stack.top.is_none() {
                assert!(cancels || is_winding, "hop: a `future!` was polled after it had ended");
                return Poll::Ready(None);
            }
            if anchor.get().posted.is_some() {
                return self.idle(cx.waker());
            }
            let is_signalled = self.get().rare.as_ref().is_some_and(|rare| rare.signal.is_some());
            if !is_signalled && (is_winding || cancels && self.get().stamp == 0) {
                // It has no clean-up, but may have a lock that another's needs.
                self.end();
                return Poll::Ready(None);
            }
            if anchor.get().rota.gives_way(&mut self.get().seat) {
                cx.waker().wake_by_ref();
                return Poll::Pending;
            }
            let inner = self.get().rare.is_some().then(|| self.inner_waker(cx.waker())).flatten();
            let poll =
                self.run(inner.as_ref().unwrap_or(cx.waker()), cx.waker(), cancels || is_signalled);
            poll.map(|value| value.filter(|_| !is_signalled))
        }
    }

    /// Tells those who wait for this branch that it is polled. Gives the waker that they want its frames to have.
    unsafe fn inner_waker(self, outer: &Waker) -> Option<Waker> {
        // SAFETY: the record and its anchor are alive.
        unsafe {
            let (signal, alarm) = (self.rare().signal.clone(), self.rare().alarm.clone());
            let signal = signal.map(|signal| self.anchor().note_poll(signal, outer));
            let alarm = alarm.map(|alarm| alarm.answer(Some(signal.as_ref().unwrap_or(outer))));
            alarm.or(signal)
        }
    }

    /// No branch runs while a request is out. It asks to be polled again, so no wake-up is lost.
    #[cold]
    unsafe fn idle<T>(self, waker: &Waker) -> Poll<T> {
        // SAFETY: the record and its anchor are alive.
        let (seat, anchor) = unsafe { (&mut self.get().seat, self.anchor().get()) };
        anchor.rota.idle(seat, anchor.requester == Some(self));
        waker.wake_by_ref();
        Poll::Pending
    }

    #[inline]
    unsafe fn run<T>(self, waker: &Waker, outer: &Waker, cancels: bool) -> Poll<Option<T>> {
        /// Opens the anchor again after a panic, which has dropped the frames. The body may catch it.
        struct Running(Record);

        impl Drop for Running {
            #[cold]
            fn drop(&mut self) {
                // SAFETY: the anchor was open.
                unsafe {
                    self.0.anchor().get().body = Body::Open;
                    if self.0.get().stack.top.is_none() {
                        self.0.end();
                    }
                }
            }
        }

        // SAFETY: the state is a local that owns the stack while it runs, and the stack's scopes have
        // just been made to agree with the anchor's. Result: the root gives a `T`.
        unsafe {
            let anchor = self.anchor();
            self.follow_anchor();
            let has_aborted = mem::take(&mut self.get().is_stopped);
            let running = Running(self);
            anchor.get().body = Body::Closed;
            let mut state = MaybeUninit::uninit();
            let machine =
                State::init(state.as_mut_ptr(), self.get().stack.take(), Runner::Branch(self));
            let stop = machine.drive(waker, || {
                if has_aborted {
                    machine.stack().cancellation = Cancellation::Wanted;
                    machine.unwind(Departure::All);
                } else if cancels {
                    machine.begin_cancelling();
                }
            });
            if let Stop::Ended = stop {
                let has_value = machine.stack().cancellation != Cancellation::Done;
                let value = has_value.then(|| machine.take());
                mem::forget(running);
                anchor.get().body = Body::Open;
                // A branch that has nothing rare is on none of the anchor's lists.
                if self.get().rare.is_some() {
                    self.end();
                } else {
                    self.drop_waker();
                }
                return Poll::Ready(value);
            }
            self.get().stack = machine.stack().take();
            if let Stop::Outward(request, prompt) = stop {
                let payload = request.pack.unwrap_unchecked()(machine);
                anchor.get().posted = Some(Posted { request, prompt, payload });
                (anchor.get().requester, self.get().is_stopped) = (Some(self), true);
            }
            self.suspend(outer);
            if let Stop::Outward(..) = stop {
                waker.wake_by_ref();
            }
            mem::forget(running);
            anchor.get().body = Body::Open;
        }
        Poll::Pending
    }

    /// Tells the anchor what it must know of a branch that has not ended.
    #[inline]
    unsafe fn suspend(self, waker: &Waker) {
        // SAFETY: the branch has just run, so its frames are alive.
        unsafe {
            let (anchor, this) = (self.anchor(), self.get());
            let clean_ups = this.stack.marks.clean_ups;
            let holds = anchor.get().holds.iter().any(|hold| hold.record == self);
            if let Some(rare) = this.rare.as_mut().filter(|_| !holds) {
                rare.alarm = None;
            }
            self.share_guests();
            if clean_ups > 0 || holds {
                anchor.enlist(self);
            }
            self.keep_waker(waker);
        }
    }

    /// Guests: makes the anchor a marker for those that are in this branch.
    #[inline]
    pub(super) unsafe fn share_guests(self) {
        #[cold]
        unsafe fn share(record: Record) {
            // SAFETY: the frames are alive, even if the branch has been leaked.
            unsafe {
                let visitors = Visitors::among(record.get().stack.top, None);
                let claims: Vec<_> =
                    visitors.claims().map(|claim| record.anchor().share(claim)).collect();
                if !claims.is_empty() || record.get().rare.is_some() {
                    record.rare().claims = claims;
                }
            }
        }

        // SAFETY: the record is alive, and is not running.
        unsafe {
            let Recorded { stack, rare, .. } = self.get();
            if stack.marks.guests > 0 || rare.as_ref().is_some_and(|rare| !rare.claims.is_empty()) {
                share(self);
            }
        }
    }

    /// Guests: the same for one that is about to be pushed. If a helper hands it over, the anchors further
    /// out have not been passed on the way, so those that list a hold of this branch's learn of it too.
    pub(super) unsafe fn announce(self, claims: &[Claim]) {
        // SAFETY: the record is alive, and so are the branches around its holds.
        unsafe {
            let holds = self.anchor().get().holds.iter().filter(|hold| hold.record == self);
            let held: Vec<_> = holds.map(|hold| hold.prompt).collect();
            let around = held.into_iter().flat_map(|prompt| self.path(prompt).skip(1));
            for record in around.chain([self]) {
                record
                    .rare()
                    .claims
                    .extend(claims.iter().map(|claim| record.anchor().share(claim)));
            }
        }
    }

    /// Lookup: makes the scopes in the stack agree with the anchor's, which a capture may have moved.
    #[inline]
    unsafe fn follow_anchor(self) {
        // SAFETY: an open anchor has noted its surroundings, whose tables are fresh.
        unsafe {
            let (_, scope, level) = self.anchor().get().around.unwrap_unchecked();
            let (this, stamp) = (self.get(), (*scope.get()).visible.stamp());
            if this.stamp == 0 {
                (this.stack.scope, this.stack.marks.level) = (scope, level + 1);
            } else if this.stamp != stamp || this.stack.marks.level != level + 1 {
                this.stack.move_under(scope, level + 1);
            }
            self.get().stamp = stamp;
        }
    }
}

impl Stack {
    #[cold]
    pub(super) unsafe fn move_under(&mut self, mut scope: Prompt, level: u32) {
        // SAFETY: the frames are ours. Going upwards, each scope is fresh before the next is made from
        // it, and no old pointer to a prompt outside the branch is followed.
        unsafe {
            let frames: Vec<_> = between(self.top, None).collect();
            for frame in frames.into_iter().rev() {
                if let Some(prompt) = Prompt::in_frame(frame).filter(|prompt| !prompt.is_detached())
                {
                    ((*prompt.get()).outer, (*prompt.get()).below.level) = (scope, level);
                    prompt.rebuild();
                    scope = prompt;
                } else if frame.role() == Role::Mask {
                    let mask = &mut *Mask::of(frame);
                    if mask.outside != 0 {
                        mask.prompt = scope.find_identity(mask.outside).expect(
                            "hop: a `future!` was captured while it waited in a clause, and has been \
                             resumed outside that clause's handler; run all of it inside that handler",
                        );
                    }
                    mask.site = mem::replace(&mut scope, (*mask.prompt.get()).outer);
                }
            }
            (self.scope, self.marks.level) = (scope, level);
        }
    }
}
