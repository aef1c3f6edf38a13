//! Serving operations in turn while a clause in one branch has its handler's parameters.
//!
//! An operation that must wait becomes a frame that holds its arguments, and is performed afresh
//! when it is woken. So it needs no pointer to the prompt, and may be captured like any frame.
//!
//! Only the first in line is woken, and its branch may never be polled again: it has been leaked, put
//! aside, or is in a body that is being left. So the anchor around the queue [chases](Queue::chase) it.

use super::table::Found;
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
use core::marker::PhantomData;
use core::task::{Context, Waker};

/// The operations that wait for one prompt.
#[derive(Default)]
pub(in crate::machine) struct Queue(Lock<Line>);

#[derive(Default)]
struct Line {
    waiting: BTreeMap<u64, Waker>,
    arrivals: u64,
    /// How often the first in line has been called.
    calls: u64,
    /// Who was woken last, and whether its anchor has ended a poll since. Missing when a release is
    /// yet to come, which will call the first in line.
    unanswered: Option<(u64, bool)>,
}

impl Line {
    /// Gives the waker of the first in line who arrived after `number`.
    fn call_after(&mut self, number: u64) -> Option<Waker> {
        let next = self.waiting.range(number + 1..).next();
        self.unanswered = next.map(|(number, _)| (*number, false));
        next.map(|(_, waker)| waker.clone())
    }
}

impl Queue {
    /// Wakes the first in line, and tells whether there is one.
    fn call_first(&self) -> bool {
        let first = {
            let mut line = self.0.lock();
            line.calls += 1;
            line.call_after(0)
        };
        first.map(Waker::wake).is_some()
    }

    /// For an anchor whose body is pending. If a call goes unanswered for a whole poll, the next in line
    /// is called. `anchor` is woken until one answers. Tells whether any operation still waits.
    pub fn chase(&self, anchor: &Waker) -> bool {
        let mut line = self.0.lock();
        let is_needed = !line.waiting.is_empty();
        let Some((number, was_seen)) = line.unanswered else { return is_needed };
        line.unanswered = Some((number, true));
        let next = if was_seen { line.call_after(number) } else { None };
        drop(line);
        next.into_iter().for_each(Waker::wake);
        anchor.wake_by_ref();
        is_needed
    }
}

/// One operation's place in a queue.
pub(in crate::machine) struct Place {
    queue: Arc<Queue>,
    number: u64,
    /// The call that it has let pass.
    yielded_at: Option<u64>,
}

impl Place {
    /// The place in the queue of `prompt` that the running operation has, or a new one.
    unsafe fn at(prompt: Prompt, machine: Machine, waker: &Waker) -> Self {
        // SAFETY: the prompt is visible, so this thread owns it.
        let (queue, earlier) = unsafe {
            (prompt.rare_mut().queue.get_or_insert_default().clone(), (*machine.0).place.take())
        };
        // SAFETY: as above.
        unsafe { machine.watch(prompt, &queue) };
        let place =
            earlier.filter(|place| Arc::ptr_eq(&place.queue, &queue)).unwrap_or_else(|| {
                let mut line = queue.0.lock();
                line.arrivals += 1;
                Self { number: line.arrivals, queue: queue.clone(), yielded_at: None }
            });
        let waker = waker.clone();
        let _stale = place.queue.0.lock().waiting.insert(place.number, waker);
        place
    }

    /// As [`at`](Self::at), while a clause has the parameters.
    pub(super) unsafe fn behind_clause(prompt: Prompt, machine: Machine, waker: &Waker) -> Self {
        // SAFETY: the caller's promise.
        let place = unsafe { Self::at(prompt, machine, waker) };
        place.queue.0.lock().unanswered = None;
        place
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
             is in a `future!` that cannot be polled now; mark the parameters `#[shared]`, or end \
             that future first with `cancel().await`",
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
    /// Whether the arguments are `Send`.
    pub sends: fn() -> bool,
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
) -> Option<T> {
    let machine = Machine::of(cx);
    // SAFETY: the prompt is visible, and stays on the stack until the entry has returned.
    unsafe {
        if let Some(place) = must_wait(prompt, machine, cx.waker()) {
            return Waiter::<A, T>::push(machine, args, place, retry);
        }
        (*prompt.get()).params = Params::Present;
        let result = (retry.find)(machine.scope()).dispatch(args, cx);
        prompt.call_first();
        result
    }
}

unsafe fn must_wait(prompt: Prompt, machine: Machine, waker: &Waker) -> Option<Place> {
    // SAFETY: the prompt is visible.
    unsafe {
        if (*prompt.get()).params == Params::Absent {
            if !machine.can_wait_for(prompt) {
                prompt.nature().parameters_lost();
            }
            return Some(Place::behind_clause(prompt, machine, waker));
        }
        // Outside a branch, none of those in line can run before this operation has ended.
        let mut place = machine.is_outside(prompt).then(|| Place::at(prompt, machine, waker))?;
        (!place.has_turn()).then(|| {
            waker.wake_by_ref();
            place
        })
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
) -> Option<T> {
    let machine = Machine::of(cx);
    // SAFETY: the caller's promise.
    unsafe {
        Waiter::<A, T>::push(machine, args, Place::behind_clause(busy, machine, cx.waker()), retry)
    }
}

struct Waiter<A, T> {
    args: Frames,
    place: Place,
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

    unsafe fn push(machine: Machine, args: A, place: Place, retry: &'static Retry) -> Option<T> {
        let args = Saved::frame(args, Abilities { travels: (retry.sends)(), clone: None });
        let waiter = Self { args, place, retry, types: PhantomData };
        // SAFETY: the frame gives the operation's result, and lies above what its arguments borrow.
        unsafe { machine.push(Frames(Frame::new(Self::VTABLE, waiter))) };
        None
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
            (*machine.0).place = Some(place);
            let result = found.dispatch::<A, T>(args, cx);
            (*machine.0).place = None;
            result.map(|value| machine.put(value)).is_some()
        }
    }
}
