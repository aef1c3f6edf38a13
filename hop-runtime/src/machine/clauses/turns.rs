//! Serving operations in turn while a clause in one branch has its handler's parameters.
//!
//! An operation that must wait becomes a frame that holds its arguments, and is performed afresh
//! when it is woken. So it needs no pointer to the prompt, and may be captured like any frame.
//!
//! Only the first in line is woken. Its branch may never be polled again, and neither may the holder's,
//! so an anchor keeps [watch](crate::machine::branches::watch).

use super::code::Travels;
use super::mask::Mask;
use super::table::Found;
use crate::machine::branches::anchor::lookout;
use crate::machine::branches::vigil::Vigil;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, refuse_clone};
use crate::machine::frames::saved::Saved;
use crate::machine::prompts::prompt::{Nature, Params, Prompt};
use crate::machine::values::abilities::Abilities;
use crate::machine::values::thread::Lock;
use crate::modes::Kind;
use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::future::poll_fn;
use core::marker::PhantomData;
use core::mem;
use core::task::{Context, Poll, Waker};

/// The operations that wait for one prompt.
#[derive(Default)]
pub(in crate::machine) struct Queue(Lock<Line>);

#[derive(Default)]
struct Line {
    /// By order of arrival. One who has been called has no waker.
    waiting: BTreeMap<u64, Option<Waker>>,
    arrivals: u64,
    /// How often the first in line has been called.
    calls: u64,
    /// How often an anchor has found the last call unanswered.
    unanswered: u32,
    /// How often the anchor on its handler's stack has looked at it.
    looks: u32,
}

impl Queue {
    /// Wakes the first in line, and tells whether there is one.
    fn call_first(&self) -> bool {
        let first = {
            let mut line = self.0.lock();
            (line.calls, line.unanswered) = (line.calls + 1, 0);
            line.waiting.values_mut().next().map(Option::take)
        };
        first.map(|waker| waker.map(Waker::wake)).is_some()
    }

    /// Empties the line and wakes all who were in it. Each has its old place again once it is polled.
    pub fn call_roll(&self) {
        let waiting = {
            let mut line = self.0.lock();
            line.unanswered = 0;
            mem::take(&mut line.waiting)
        };
        waiting.into_values().flatten().for_each(Waker::wake);
    }

    /// For the anchor that keeps watch. Tells whether anyone waits.
    pub fn look(&self) -> bool {
        let mut line = self.0.lock();
        line.looks = line.looks.wrapping_add(1);
        !line.waiting.is_empty()
    }

    pub fn looks(&self) -> u32 {
        self.0.lock().looks
    }

    pub fn is_empty(&self) -> bool {
        self.0.lock().waiting.is_empty()
    }

    pub fn count_unanswered(&self) -> u32 {
        let mut line = self.0.lock();
        line.unanswered += 1;
        line.unanswered
    }
}

/// One operation's place in a queue.
pub(in crate::machine) struct Place {
    queue: Arc<Queue>,
    number: u64,
    /// The call that it has let pass.
    yielded_at: Option<u64>,
    vigil: Option<Vigil>,
}

impl Place {
    fn last_in(queue: Arc<Queue>, vigil: Option<Vigil>) -> Self {
        let number = {
            let mut line = queue.0.lock();
            line.arrivals += 1;
            line.arrivals
        };
        Self { queue, number, yielded_at: None, vigil }
    }

    fn wait(&self, waker: &Waker) {
        let waker = Some(waker.clone());
        let _stale = self.queue.0.lock().waiting.insert(self.number, waker);
    }

    /// The place in the queue of `prompt` that the operation of the running branch has, or a new one.
    pub(super) unsafe fn at(prompt: Prompt, machine: Machine, waker: &Waker) -> Self {
        // SAFETY: the prompt is visible, so this thread owns it.
        let (queue, earlier) = unsafe { (prompt.queue(), (*machine.0).place.take()) };
        // SAFETY: as above.
        unsafe { machine.watch(&queue) };
        let earlier = earlier.filter(|place| Arc::ptr_eq(&place.queue, &queue));
        // SAFETY: as above.
        let new = || Self::last_in(queue, unsafe { Vigil::begin(machine, prompt) });
        let mut place = earlier.unwrap_or_else(new);
        place.wait(waker);
        // SAFETY: as above.
        unsafe { Vigil::keep(&mut place.vigil, machine, prompt, waker) };
        place
    }

    /// Joins the line, and waits until it is called.
    fn called(self) -> impl Future<Output = ()> + Send {
        let mut has_joined = false;
        poll_fn(move |cx| {
            let waits = matches!(self.queue.0.lock().waiting.get(&self.number), Some(Some(_)));
            if mem::replace(&mut has_joined, true) && !waits {
                return Poll::Ready(());
            }
            self.wait(cx.waker());
            Poll::Pending
        })
    }

    /// The first in line has been woken, but may never be polled. So any other operation gives it one
    /// chance, and takes the turn if it is still free at its own next poll.
    fn has_turn(&mut self) -> bool {
        let line = self.queue.0.lock();
        line.waiting.keys().next() == Some(&self.number)
            || self.yielded_at.replace(line.calls) == Some(line.calls)
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let (was_first, _waker) = {
            let waiting = &mut self.queue.0.lock().waiting;
            (waiting.keys().next() == Some(&self.number), waiting.remove(&self.number))
        };
        if was_first {
            self.queue.call_first();
        }
    }
}

impl Nature {
    #[cold]
    pub fn parameters_lost(&self) -> ! {
        panic!(
            "hop: the handler of `{}` is needed, but one of its clauses has its parameters and \
             cannot give them back: that clause has ended without resuming, was dropped midway, or \
             is in a `future!` that another handler is about to capture; mark the parameters \
             `#[shared]`, or end that future first with `cancel().await`",
            (self.effect)(),
        )
    }

    #[cold]
    pub fn holder_put_aside(&self) -> ! {
        panic!(
            "hop: an operation would wait for ever for the handler of `{}`: one of its clauses has its \
             parameters, and is in a `future!` that is no longer polled; only that future can run \
             the clause, which borrows its arguments; keep polling it, as `all` does, or mark the \
             parameters `#[shared]`, or let the operation own its arguments",
            (self.effect)(),
        )
    }
}

/// Every unsafe method requires that this thread owns the prompt, whose parameters a clause took.
impl Prompt {
    #[inline(always)]
    pub unsafe fn put_params<P>(self, params: P) {
        // SAFETY: the caller knows `P`.
        unsafe {
            self.owned::<P>().write(params);
            (*self.get()).params = Params::Present;
            if (*self.get()).rare.is_some() {
                self.call_first();
            }
        }
    }

    /// The clause will not give the parameters back. Those that are `Copy` are still there.
    pub unsafe fn lose_params(self) {
        // SAFETY: the prompt is alive.
        unsafe {
            if self.nature().copies {
                (*self.get()).params = Params::Present;
            }
            self.call_first();
        }
    }

    unsafe fn queue(self) -> Arc<Queue> {
        // SAFETY: the prompt is ours.
        unsafe { self.rare_mut() }.queue.get_or_insert_default().clone()
    }

    #[cold]
    unsafe fn call_first(self) {
        // SAFETY: the prompt is alive, and a waker cannot reach it.
        unsafe {
            let queue = self.rare().and_then(|rare| rare.queue.clone());
            if queue.is_some_and(|queue| queue.call_first())
                && (*self.get()).params == Params::Present
            {
                (*self.get()).params = Params::Wanted;
            }
        }
    }
}

/// How to perform one operation again, with arguments that were made for a handler of `mode`.
pub(super) struct Retry {
    pub find: unsafe fn(Prompt) -> Found,
    pub mode: Kind,
    pub sends: fn() -> Travels,
}

/// Goes on with an operation whose handler's parameters are absent or wanted.
///
/// # Safety
///
/// As for [`Found::dispatch`], of the entry that `retry` finds.
#[cold]
pub(super) unsafe fn contend<A, T>(
    prompt: Prompt,
    args: A,
    cx: &mut Context<'_>,
    retry: &'static Retry,
) -> Poll<T> {
    let machine = Machine::of(cx);
    // SAFETY: the prompt is visible, and stays on the stack until the entry has returned.
    unsafe {
        let is_taken = (*prompt.get()).params == Params::Absent;
        if is_taken && prompt.holder().is_none() {
            prompt.nature().parameters_lost();
        }
        if machine.is_outside(prompt) {
            let mut place = Place::at(prompt, machine, cx.waker());
            if is_taken || !place.has_turn() {
                if !is_taken {
                    cx.waker().wake_by_ref();
                }
                return Waiter::<A, T>::push(machine, args, Some(place), retry);
            }
        } else if is_taken {
            // No branch inside the prompt is polled until this operation has ended. So it needs an anchor
            // of its own to keep watch, and later does not wait for those in line.
            let (floor, queue) = (machine.top(), prompt.queue());
            _ = Waiter::<A, T>::push(machine, args, None, retry);
            machine.push(lookout(&queue, Place::last_in(queue.clone(), None).called()));
            return machine.result(machine.call_above(floor, cx));
        }
        (*prompt.get()).params = Params::Present;
        let result = (retry.find)(machine.scope()).dispatch(args, cx);
        prompt.call_first();
        result
    }
}

/// Has an operation performed again when the parameters of `busy` are back.
///
/// # Safety
///
/// As for [`contend`].
#[cold]
pub(super) unsafe fn wait_for<A, T>(
    busy: Prompt,
    args: A,
    cx: &mut Context<'_>,
    retry: &'static Retry,
) -> Poll<T> {
    let machine = Machine::of(cx);
    // SAFETY: the caller's promise.
    unsafe {
        Waiter::<A, T>::push(machine, args, Some(Place::at(busy, machine, cx.waker())), retry)
    }
}

/// Gives up the place that an operation has not taken again, also on a panic.
struct Retrying(Machine);

impl Drop for Retrying {
    fn drop(&mut self) {
        // SAFETY: a guard does not outlive its machine.
        unsafe { (*self.0.0).place = None }
    }
}

struct Waiter<A, T> {
    args: Frames,
    place: Option<Place>,
    retry: &'static Retry,
    types: PhantomData<fn(A) -> T>,
}

impl<A, T> Waiter<A, T> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: refuse_clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    unsafe fn push(
        machine: Machine,
        args: A,
        place: Option<Place>,
        retry: &'static Retry,
    ) -> Poll<T> {
        let args =
            Saved::frame(args, Abilities { travels: (retry.sends)().arguments, clone: None });
        let waiter = Self { args, place, retry, types: PhantomData };
        // SAFETY: the frame gives the operation's result, and lies above what its arguments borrow.
        unsafe {
            Mask::stop_growing(machine);
            machine.push(Frames(Frame::new(Self::VTABLE, waiter)));
        }
        Poll::Pending
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is moved out before the frame is freed. Clauses: the stack
        // may be under other handlers by now, so the mode is checked again.
        unsafe {
            let Self { args, place, retry, .. } = frame.content::<Self>().read();
            machine.pop(frame);
            frame.free::<Self, ()>();
            machine.push(args).step(cx);
            let (args, found) = (machine.take::<A>(), (retry.find)(machine.scope()));
            assert!(
                found.prompt.nature().mode == retry.mode,
                "hop: an operation waited for a `{}` handler, and was then resumed under one of \
                 another mode; give both the same mode",
                retry.mode.name(),
            );
            (*machine.0).place = place;
            let retrying = Retrying(machine);
            let result = found.dispatch::<A, T>(args, cx);
            drop(retrying);
            result.map(|value| machine.put(value)).is_ready()
        }
    }
}
