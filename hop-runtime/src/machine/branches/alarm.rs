//! The waker of a branch that others wait for. It notices when that branch is woken and not polled.

use crate::machine::values::thread::Lock;
use alloc::sync::Arc;
use alloc::task::Wake;
use alloc::vec::Vec;
use core::mem;
use core::task::Waker;

pub(super) struct Alarm(Lock<Ringing>);

struct Ringing {
    /// What the branch was last polled with.
    own: Waker,
    /// The anchors that watch it, each with the address of the queue that it watches for.
    watchers: Vec<(usize, Waker)>,
    unanswered: Option<Unanswered>,
    polls: u64,
}

/// A wake-up that the branch has not been polled for.
#[derive(Clone, Copy)]
pub(super) struct Unanswered {
    /// How often it had been polled before.
    pub polls: u64,
    /// How often an anchor has found it so.
    pub times: u32,
    /// How many roll calls nobody has answered in time since.
    pub idle_roll_calls: u32,
}

impl Alarm {
    /// It rings at once, so that the branch's futures come to know it.
    pub fn ringing(own: Waker) -> Arc<Self> {
        let ringing = Ringing { own, watchers: Vec::new(), unanswered: None, polls: 0 };
        let alarm = Arc::new(Self(Lock::new(ringing)));
        alarm.wake_by_ref();
        alarm
    }

    /// For a poll with the waker `own`, or for a helper's. Gives the waker for the branch's frames.
    pub fn answer(self: Arc<Self>, own: Option<&Waker>) -> Waker {
        let own = own.cloned();
        let _stale = {
            let mut ringing = self.0.lock();
            ringing.unanswered = None;
            ringing.polls += 1;
            own.map(|own| mem::replace(&mut ringing.own, own))
        };
        Waker::from(self)
    }

    pub fn polls(&self) -> u64 {
        self.0.lock().polls
    }

    pub fn count_idle_roll_call(&self) {
        if let Some(unanswered) = &mut self.0.lock().unanswered {
            unanswered.idle_roll_calls += 1;
        }
    }

    /// Has `anchor` woken when it next rings.
    pub fn watch(&self, queue: usize, anchor: &Waker) -> Option<Unanswered> {
        let mut anchor = anchor.clone();
        let mut ringing = self.0.lock();
        match ringing.watchers.iter_mut().find(|(known, _)| *known == queue) {
            Some((_, known)) => mem::swap(known, &mut anchor),
            None => ringing.watchers.push((queue, anchor)),
        }
        let unanswered = ringing.unanswered.as_mut()?;
        unanswered.times = unanswered.times.saturating_add(1);
        Some(*unanswered)
    }
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        let (own, watchers) = {
            let mut ringing = self.0.lock();
            let first = Unanswered { polls: ringing.polls, times: 0, idle_roll_calls: 0 };
            ringing.unanswered.get_or_insert(first);
            (ringing.own.clone(), mem::take(&mut ringing.watchers))
        };
        own.wake();
        watchers.into_iter().for_each(|(_, watcher)| watcher.wake());
    }
}
