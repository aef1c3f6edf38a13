//! Seeing to it that an operation which waits for a handler's parameters gets them.
//!
//! It waits for the clause that has them, or for the first in line. Either may be in a branch that has
//! been *put aside*: its combinator has stopped polling it, as `buffered` does, or it has been leaked.
//! The anchor on top of the handler's stack is polled whenever any of them could be, so it keeps watch.
//!
//! A branch has been put aside if it was woken, and the anchor's body has come to rest without polling it.
//!
//! | Put aside is | The anchor |
//! |---|---|
//! | the first in line | calls the roll, so that only those who are polled stay in line |
//! | the holder | calls the roll. If anyone stays, it [relieves](super::relief) the clause, or else panics. |
//!
//! An operation that is only polled now and then misses each roll call. So the anchor does the same when the line
//! keeps filling up again.

use super::alarm::{Alarm, Unanswered};
use super::anchor::{Anchor, Body};
use super::holds::{Holder, Stage};
use super::vigil::Vigil;
use crate::machine::clauses::turns::Queue;
use crate::machine::frames::driver::{Machine, Runner};
use crate::machine::prompts::prompt::Prompt;
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::task::Wake;
use alloc::vec::Vec;
use core::mem;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::task::{Context, Waker};

/// A body is at rest after so many polls in a row that nothing in it has asked for. One is too few, as an
/// executor may hold a wake-up back until the poll has ended.
const QUIET_POLLS: u32 = 2;
/// The same, before what cannot be undone. tokio holds one back for up to 61 polls of a task that wakes itself.
pub(super) const MOST_QUIET_POLLS: u32 = 256;
/// A body that never rests gets so many polls to reach a branch. `FuturesUnordered` can need one for
/// every two of its futures.
pub(super) const BUSY_POLLS: u32 = 1 << 16;
/// The same, before a panic.
const MOST_BUSY_POLLS: u32 = 1 << 22;

/// The state of an anchor inside which operations wait.
#[derive(Default)]
pub(super) struct Watch {
    queues: Vec<Arc<Queue>>,
    /// A wake-up has gone unanswered, so the body's waker is overheard.
    listens: bool,
    listener: Option<Arc<Listener>>,
    quiet_polls: u32,
    vigil: Option<Vigil>,
}

struct Listener {
    outer: Waker,
    has_heard: AtomicBool,
}

impl Wake for Listener {
    fn wake(self: Arc<Self>) {
        self.has_heard.store(true, Relaxed);
        self.outer.wake_by_ref();
    }
}

impl Watch {
    pub fn of(queue: &Arc<Queue>) -> Box<Self> {
        Box::new(Self { queues: alloc::vec![queue.clone()], ..Self::default() })
    }

    fn has_heard(&self) -> bool {
        self.listener.as_ref().is_none_or(|listener| listener.has_heard.load(Relaxed))
    }

    #[cold]
    fn listen(&mut self, outer: &Waker) -> Option<Waker> {
        if self.has_heard() {
            self.quiet_polls = 0;
        }
        let new = || Arc::new(Listener { outer: outer.clone(), has_heard: AtomicBool::new(false) });
        self.listener = self.listens.then(new);
        self.listener.clone().map(Waker::from)
    }

    /// At the end of a poll.
    fn count_quiet_poll(&mut self) -> u32 {
        self.quiet_polls = if self.has_heard() { 0 } else { self.quiet_polls + 1 };
        self.quiet_polls
    }
}

/// What one queue needs.
enum Need {
    Nothing,
    /// A wake-up, which will come.
    Time,
    /// Another poll, to see who answers.
    Poll,
    Step(Step),
}

enum Step {
    CallRoll(Stage),
    Trust,
    Relieve(Stage),
}

impl Machine {
    /// Tells the anchor of the running branch that an operation waits in `queue`.
    ///
    /// # Safety
    ///
    /// It is called within a step of this machine.
    pub unsafe fn watch(self, queue: &Arc<Queue>) {
        // SAFETY: the anchor of a running branch is held.
        unsafe {
            let Runner::Branch(record) = self.runner() else { return };
            let queues = &mut record.anchor().get().watch.get_or_insert_default().queues;
            if !queues.iter().any(|known| Arc::ptr_eq(known, queue)) {
                queues.push(queue.clone());
            }
        }
    }
}

/// Every unsafe method requires that the anchor's own step is running.
impl Anchor {
    /// Calls `poll`, and overhears the waker that it is given if the watch asks for that.
    #[inline(always)]
    pub(super) unsafe fn listening<T>(
        self,
        cx: &mut Context<'_>,
        poll: impl FnOnce(&mut Context<'_>) -> T,
    ) -> T {
        struct Restore<'a, 'w>(&'a mut Context<'w>, Option<Context<'w>>);

        impl Drop for Restore<'_, '_> {
            #[inline(always)]
            fn drop(&mut self) {
                if let Some(own) = self.1.take() {
                    *self.0 = own;
                }
            }
        }

        // SAFETY: the anchor is alive, and a waker cannot reach it.
        let waker = unsafe { self.get() }.watch.as_mut().and_then(|watch| watch.listen(cx.waker()));
        // SAFETY: Await: the context keeps its address. It is restored before the waker is dropped.
        let lasting = waker.as_ref().map(|waker| unsafe { NonNull::from(waker).as_ref() });
        let own = lasting.map(|waker| mem::replace(cx, Context::from_waker(waker)));
        let restore = Restore(cx, own);
        poll(restore.0)
    }

    /// For a body that has just been polled with `waker`, and is pending. It may leave a request. Tells
    /// whether the anchor must be stepped again at once.
    #[inline]
    pub(super) unsafe fn keep_watch(self, machine: Machine, waker: &Waker) -> bool {
        // SAFETY: the anchor is alive.
        unsafe {
            let this = self.get();
            this.watch.is_some()
                && this.body == Body::Closed
                && this.posted.is_none()
                && self.look_around(machine, waker)
        }
    }

    #[cold]
    unsafe fn look_around(self, machine: Machine, waker: &Waker) -> bool {
        // SAFETY: the anchor is the top frame, so the prompts outward from the scope are alive and fresh.
        unsafe {
            let Some(mut watch) = self.get().watch.take() else { return false };
            let (quiet_polls, mut left_behind) =
                (watch.count_quiet_poll(), mem::take(&mut watch.queues));
            let (mut first_step, mut held_outside) = (None, None);
            self.get().looks = self.get().looks.wrapping_add(1);
            let has_new_vigil = mem::take(&mut self.get().has_new_vigil);
            watch.listens = false;
            for prompt in machine.scope().outward() {
                let Some(queue) = prompt.rare().and_then(|rare| rare.queue.clone()) else {
                    continue;
                };
                left_behind.retain(|known| !Arc::ptr_eq(known, &queue));
                match prompt.need(machine, &queue, quiet_polls, waker) {
                    Need::Nothing => continue,
                    Need::Time => {}
                    Need::Poll => watch.listens = true,
                    Need::Step(step) => {
                        watch.listens = true;
                        first_step.get_or_insert((prompt, queue.clone(), step));
                    }
                }
                watch.queues.push(queue);
                if machine.is_outside(prompt) && prompt.holder().is_some() {
                    held_outside.get_or_insert(prompt);
                }
            }
            if let Some(prompt) = held_outside {
                if has_new_vigil {
                    watch.vigil = Vigil::begin(machine, prompt);
                }
                Vigil::keep(&mut watch.vigil, machine, prompt, waker);
            }
            // The anchor has been resumed under other handlers.
            left_behind.iter().for_each(|queue| queue.call_roll());

            let listens = watch.listens;
            if first_step.is_some() {
                watch.quiet_polls = 0;
            }
            self.get().watch = Some(watch).filter(|watch| !watch.queues.is_empty());
            // One at a time, as an inner clause may be who waits in an outer queue.
            if let Some((prompt, queue, step)) = first_step {
                self.take_step(machine, prompt, &queue, step);
            }
            listens
        }
    }

    unsafe fn take_step(self, machine: Machine, prompt: Prompt, queue: &Queue, step: Step) {
        // SAFETY: the prompt is visible and on this stack. The body is closed, and no request is out.
        unsafe {
            match step {
                Step::CallRoll(stage) => {
                    prompt.set_stage(stage);
                    queue.call_roll();
                }
                Step::Trust => {
                    prompt.holder().inspect(|holder| holder.alarm().count_idle_roll_call());
                    prompt.set_stage(Stage::Trusted);
                }
                Step::Relieve(stage) => {
                    let Some(holder) = prompt.holder() else { return };
                    if holder.clause.origin.has_arguments {
                        prompt.nature().holder_put_aside();
                    }
                    prompt.set_stage(stage);
                    self.relieve(machine, prompt, holder, &holder.alarm().answer(None));
                }
            }
        }
    }
}

/// Every unsafe method requires that the record is alive, and not running.
impl Holder {
    /// Wakes it, and tells how often it has been polled since it was first woken like this.
    pub unsafe fn rouse(self) -> u64 {
        // SAFETY: the caller's promise.
        let alarm = unsafe { self.alarm() };
        alarm.wake_by_ref();
        alarm.polls()
    }

    unsafe fn alarm(self) -> Arc<Alarm> {
        // SAFETY: the caller's promise. A waker cannot reach the record.
        unsafe {
            if let Some(alarm) = &self.record.rare().alarm {
                return alarm.clone();
            }
            let signal = self.record.rare().signal.clone();
            let alarm = Alarm::ringing(signal.map_or_else(|| self.record.waker(), Waker::from));
            self.record.rare().alarm.insert(alarm).clone()
        }
    }
}

impl Prompt {
    /// This prompt is visible from an anchor that is on top of the machine's stack, and is polled with `waker`.
    unsafe fn need(
        self,
        machine: Machine,
        queue: &Arc<Queue>,
        quiet_polls: u32,
        waker: &Waker,
    ) -> Need {
        // SAFETY: the caller's promise. No branch inside a prompt on this stack is running.
        unsafe {
            let (is_outside, is_at_rest) = (machine.is_outside(self), quiet_polls >= QUIET_POLLS);
            let (holder, is_empty) =
                (self.holder(), if is_outside { queue.is_empty() } else { !queue.look() });
            if is_empty && !holder.is_some_and(|holder| matches!(holder.stage, Stage::Doubted(_))) {
                return Need::Nothing;
            }
            if is_outside {
                machine.watch(queue);
                return Need::Time;
            }
            let Some(holder) = holder else {
                let is_due = queue.count_unanswered() > BUSY_POLLS || is_at_rest;
                return if is_due {
                    Need::Step(Step::CallRoll(Stage::Trusted))
                } else {
                    Need::Poll
                };
            };
            let Some(Unanswered { polls, times, idle_roll_calls }) =
                holder.alarm().watch(Arc::as_ptr(queue).addr(), waker)
            else {
                return if is_empty { Need::Nothing } else { Need::Time };
            };
            let relieve = Need::Step(Step::Relieve(Stage::Relieved(polls + 1)));
            let (is_patient, most_roll_calls) = match holder.clause.origin.has_arguments {
                true => {
                    (quiet_polls < MOST_QUIET_POLLS && times <= MOST_BUSY_POLLS, MOST_QUIET_POLLS)
                }
                false => (!is_at_rest && times <= BUSY_POLLS, QUIET_POLLS),
            };
            match holder.stage {
                _ if is_empty && is_at_rest => Need::Step(Step::Trust),
                _ if is_empty => Need::Poll,
                Stage::Relieved(then) if then == polls => relieve,
                _ if is_patient => Need::Poll,
                Stage::Doubted(then) if then == polls => relieve,
                _ if idle_roll_calls >= most_roll_calls => relieve,
                _ => Need::Step(Step::CallRoll(Stage::Doubted(polls))),
            }
        }
    }
}
