//! Cancelling the branches of a body that is being left.
//!
//! Only its own poll may run a branch. So the anchor wakes them all, and goes on polling the body, whose
//! combinators poll them. The body starts no call or operation meanwhile. A branch without clean-up
//! drops its frames when it is polled, and so frees any lock that another's clean-up needs. One that the
//! body does not poll, although it has been woken, is dropped with the body.

use super::anchor::{Anchor, Body};
use super::record::Record;
use super::watch::{BUSY_POLLS, MOST_QUIET_POLLS};
use crate::machine::frames::driver::{Machine, Runner};
use crate::machine::frames::stack::Marks;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::cancel::has_clean_up;
use crate::machine::values::thread::Lock;
use alloc::sync::Arc;
use alloc::task::Wake;
use alloc::vec::Vec;
use core::mem;
use core::task::{Context, Poll, Waker};

/// The state of an anchor that is being left.
pub(super) struct Winding {
    group: Arc<Group>,
    neglect: Neglect,
}

/// What has happened since a branch with clean-up was last polled.
#[derive(Default)]
struct Neglect {
    /// All of them have been woken again.
    is_nudged: bool,
    /// The polls of the body that have left all of them woken.
    polls: u32,
    /// How many of those in a row nothing in the body has asked for.
    quiet_polls: u32,
}

enum Remedy {
    Poll,
    Nudge,
    GiveUp,
}

impl Neglect {
    fn note(&mut self, was_asked_for: bool) -> Remedy {
        self.polls += 1;
        self.quiet_polls = if was_asked_for { 0 } else { self.quiet_polls + 1 };
        match self.quiet_polls {
            _ if self.polls > BUSY_POLLS => Remedy::GiveUp,
            0 => Remedy::Poll,
            _ if !mem::replace(&mut self.is_nudged, true) => Remedy::Nudge,
            1..MOST_QUIET_POLLS => Remedy::Poll,
            _ => Remedy::GiveUp,
        }
    }
}

/// The waker of the body.
struct Group(Lock<Stirring>);

struct Stirring {
    executor: Waker,
    is_woken: bool,
    /// How many branches have been woken since their last poll.
    stirred: usize,
}

impl Wake for Group {
    fn wake(self: Arc<Self>) {
        let executor = {
            let mut stirring = self.0.lock();
            stirring.is_woken = true;
            stirring.executor.clone()
        };
        executor.wake();
    }
}

/// The waker of one branch.
pub(super) struct Signal {
    group: Arc<Group>,
    /// Locked before the group.
    state: Lock<(Waker, Stir)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stir {
    Asleep,
    Stirred,
    Ended,
}

impl Signal {
    fn set(&self, new: Stir) {
        let (_, stir) = &mut *self.state.lock();
        if *stir != Stir::Ended {
            let (was, is) = (mem::replace(stir, new) == Stir::Stirred, new == Stir::Stirred);
            let stirred = &mut self.group.0.lock().stirred;
            *stirred = *stirred + usize::from(is) - usize::from(was);
        }
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.set(Stir::Stirred);
        let outer = self.state.lock().0.clone();
        outer.wake();
        self.group.wake_by_ref();
    }
}

impl Anchor {
    /// Lists a branch as one that must be cancelled in order.
    pub(super) unsafe fn enlist(self, record: Record) {
        // SAFETY: both are alive.
        unsafe {
            if record.rare().listed.is_none() {
                record.rare().listed = Some(self.get().orderly.len());
                self.get().orderly.push(record);
            }
        }
    }

    pub(super) unsafe fn strike_off(self, record: Record) {
        // SAFETY: a listed record is alive, as it is struck off before it is freed.
        unsafe {
            let Some(position) = record.rare().listed.take() else { return };
            self.get().orderly.swap_remove(position);
            if let Some(moved) = self.get().orderly.get(position) {
                moved.rare().listed = Some(position);
            }
            if let Some(signal) = record.rare().signal.take() {
                signal.set(Stir::Ended);
            }
        }
    }

    /// Whether the body is waiting on its branches, and so would poll them.
    unsafe fn can_poll(self) -> bool {
        // SAFETY: the anchor is alive.
        unsafe { self.get().body == Body::Closed }
    }

    pub unsafe fn has_clean_up(self) -> bool {
        // SAFETY: a listed record is alive, and so are its frames even if it has been leaked.
        unsafe {
            self.can_poll()
                && self
                    .get()
                    .orderly
                    .iter()
                    .any(|record| has_clean_up(record.get().stack.top, None))
        }
    }

    /// A departure to `target`, or out of the whole stack, has reached this top frame. Tells whether it
    /// must wait for branches; if not, the anchor is no longer marked, and is to be dropped.
    pub unsafe fn interrupt(self, machine: Machine, target: Option<Prompt>) -> bool {
        // SAFETY: the anchor is the top frame, and the frames and prompts below it are alive.
        unsafe {
            self.get().is_waiting = false;
            self.get().requester = None;
            let survives = |held: Prompt| match target {
                Some(target) => target.outward().skip(1).any(|outer| outer == held),
                None => machine.is_outside(held),
            };
            let must_wait = self.can_poll()
                && !self.get().orderly.is_empty()
                && (self.held_prompts().any(survives)
                    || has_clean_up(Some(self.0), target.map(Prompt::frame)));
            if must_wait {
                self.start_winding();
            } else if self.get().body != Body::Fresh {
                machine.unmark(Marks::ANCHOR);
            }
            must_wait
        }
    }

    unsafe fn start_winding(self) {
        let new = || {
            let stirring =
                Stirring { executor: Waker::noop().clone(), is_woken: false, stirred: 0 };
            Winding { group: Arc::new(Group(Lock::new(stirring))), neglect: Neglect::default() }
        };
        // SAFETY: a listed record is alive, and none is used once a waker has run.
        unsafe {
            let is_first = self.get().winding.is_none();
            let group = self.get().winding.get_or_insert_with(new).group.clone();
            for record in self.get().orderly.clone() {
                let state = Lock::new((record.waker(), Stir::Asleep));
                record
                    .rare()
                    .signal
                    .get_or_insert_with(|| Arc::new(Signal { group: group.clone(), state }));
            }
            self.nudge();
            if is_first {
                let all: Vec<_> = self.get().wakers.iter().map(|(_, own)| own.clone()).collect();
                all.into_iter().for_each(Waker::wake);
            }
        }
    }

    /// Wakes every branch that has yet to be cancelled.
    unsafe fn nudge(self) {
        // SAFETY: a listed record is alive, and none is used once a waker has run.
        let signals: Vec<_> = unsafe {
            self.get().orderly.iter().filter_map(|record| record.rare().signal.clone()).collect()
        };
        signals.into_iter().for_each(Wake::wake);
    }

    /// Notes that the branch of `signal` is polled with `outer`, and gives the waker for its frames.
    pub(super) unsafe fn note_poll(self, signal: Arc<Signal>, outer: &Waker) -> Waker {
        // SAFETY: the anchor is alive.
        if let Some(winding) = unsafe { &mut self.get().winding } {
            winding.neglect = Neglect::default();
        }
        signal.set(Stir::Asleep);
        let outer = outer.clone();
        let _stale = mem::replace(&mut signal.state.lock().0, outer);
        Waker::from(signal)
    }

    /// The step of an anchor that is being left. Tells whether it can be dropped.
    pub(super) unsafe fn wind_down(
        self,
        machine: Machine,
        cx: &mut Context<'_>,
        poll_body: &mut dyn FnMut(&mut Context<'_>) -> Poll<()>,
    ) -> bool {
        // SAFETY: the anchor's own step is running. Await: the body gets another context than the
        // machine's, but it is not in a call, and its permit starts none while the anchor is winding.
        unsafe {
            let Some(group) = self.get().winding.as_ref().map(|winding| winding.group.clone())
            else {
                return true;
            };
            let (waker, executor) = (Waker::from(group.clone()), cx.waker().clone());
            let _stale = mem::replace(&mut group.0.lock().executor, executor);
            while self.can_poll() && !self.get().orderly.is_empty() {
                let was_woken = mem::take(&mut group.0.lock().is_woken);
                _ = self.open(|| poll_body(&mut Context::from_waker(&waker)));
                self.get().rota.has_given_way = false;
                if self.keep_watch(machine, &waker) {
                    waker.wake_by_ref();
                }
                if self.pass_on(machine, cx) {
                    return false;
                }
                let Stirring { is_woken, stirred, .. } = *group.0.lock();
                let left = self.get().orderly.len();
                if !self.can_poll() || left == 0 {
                    break;
                }
                let winding = self.get().winding.as_mut().filter(|_| stirred == left);
                match winding.map(|winding| winding.neglect.note(was_woken || is_woken)) {
                    None if is_woken => {}
                    None => return false,
                    Some(Remedy::Poll) => {}
                    Some(Remedy::Nudge) => self.nudge(),
                    Some(Remedy::GiveUp) => break,
                }
                // An executor that rations a task's work must get its turn, or the body polls nothing.
                if machine.runner() != Runner::Blocking {
                    cx.waker().wake_by_ref();
                    return false;
                }
            }
        }
        true
    }
}
