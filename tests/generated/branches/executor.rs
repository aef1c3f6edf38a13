//! One task on a simulated clock. It notices when nothing is left that could wake the task.

use crate::registry::{leak, require};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

/// hop may ask for 256 each time that it waits for a branch which has been put aside.
const MOST_POLLS: u32 = 2000;

#[derive(Default)]
struct Clock {
    now: u32,
    sleeps: u32,
    /// By time, and then by order of arrival.
    alarms: BTreeMap<(u32, u32), Waker>,
}

thread_local!(static CLOCK: RefCell<Clock> = RefCell::default());

pub fn pack() -> impl FnOnce() + Send {
    let clock = CLOCK.take();
    || CLOCK.set(clock)
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

/// Each poll has a waker of its own, so one that is kept from an earlier poll does not count.
pub fn block_on(task: impl Future<Output = ()>) {
    CLOCK.take();
    let mut task = Box::pin(task);
    let mut polls = 0..MOST_POLLS;
    let fault = 'hang: loop {
        let woken = Arc::new(Woken(AtomicBool::new(false)));
        if task.as_mut().poll(&mut Context::from_waker(&woken.clone().into())).is_ready() {
            return;
        }
        if polls.next().is_none() {
            break "the task keeps waking itself";
        }
        while !woken.0.load(Relaxed) {
            let Some(((time, _), waker)) = CLOCK.with_borrow_mut(|clock| clock.alarms.pop_first())
            else {
                break 'hang "the task is pending, and nothing will wake it";
            };
            CLOCK.with_borrow_mut(|clock| clock.now = time);
            waker.wake();
        }
    };
    require(false, fault);
    leak(task);
}

/// A sleep of no time yields once.
pub fn sleep(time: u32) -> Sleep {
    CLOCK.with_borrow_mut(|clock| {
        clock.sleeps += 1;
        Sleep { alarm: (clock.now + time, clock.sleeps), yields: time == 0 }
    })
}

pub struct Sleep {
    alarm: (u32, u32),
    yields: bool,
}

impl Future for Sleep {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        if std::mem::take(&mut self.yields) {
            cx.waker().wake_by_ref();
        } else if CLOCK.with_borrow(|clock| clock.now >= self.alarm.0) {
            return Poll::Ready(());
        } else {
            CLOCK.with_borrow_mut(|clock| clock.alarms.insert(self.alarm, cx.waker().clone()));
        }
        Poll::Pending
    }
}

impl Drop for Sleep {
    fn drop(&mut self) {
        CLOCK.with_borrow_mut(|clock| clock.alarms.remove(&self.alarm));
    }
}
