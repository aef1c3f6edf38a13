//! Frames cross threads, and outlast the thread that made them.

use crate::common::*;
use crate::ledger::Ledger;
use hop::prelude::*;
use std::cell::RefCell;
use std::thread;

#[effectful(Ask, Pause; sendable)]
async fn sum(ledger: Ledger, calls: u32) -> u32 {
    let _guard = ledger.track("call");
    pause().await;
    let rest = if calls > 1 { sum(ledger, calls - 1).await } else { 0 };
    rest + ask().await
}

type Paused = Rest<'static, u32, Row![], Sendable>;

fn start(ledger: &Ledger, calls: u32) -> Paused {
    sum(ledger.clone(), calls).handle(answer(2)).handle(steps()).run().paused()
}

fn on_a_new_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    thread::spawn(work).join().unwrap()
}

#[test]
fn each_step_runs_on_a_thread_that_then_ends() {
    let ledger = Ledger::default();
    let mut step = Step::Paused(start(&ledger, 10));
    while let Step::Paused(rest) = step {
        step = on_a_new_thread(|| rest.run());
    }
    assert_eq!(step.done(), 20);
    ledger.assert_each_dropped_once();
}

#[test]
fn frames_are_dropped_on_a_thread_that_made_none() {
    let ledger = Ledger::default();
    let all: Vec<_> = (0..50).map(|_| start(&ledger, 3).run().paused()).collect();
    on_a_new_thread(|| drop(all));
    assert_eq!(ledger.dropped().len(), 100);
    ledger.assert_each_dropped_once();
}

#[test]
fn handlers_made_on_different_threads_are_told_apart() {
    let ledger = Ledger::default();
    let mut step = Step::Paused(sum(ledger.clone(), 1).handle(steps()));
    // Each thread does the same, so any state of theirs is alike.
    for n in [1, 2] {
        step = on_a_new_thread(move || step.paused().handle(answer(n)).run());
    }
    assert_eq!(step.done(), 2);
}

#[test]
fn threads_swap_continuations_while_they_run() {
    let ledger = Ledger::default();
    let queue = std::sync::Mutex::new((0..16).map(|_| start(&ledger, 8)).collect::<Vec<_>>());
    let next = || queue.lock().unwrap().pop();
    let work = || {
        let mut total = 0;
        while let Some(rest) = next() {
            match rest.run() {
                Step::Paused(rest) => queue.lock().unwrap().insert(0, rest),
                Step::Done(value) => total += value,
            }
        }
        total
    };
    let totals = thread::scope(|scope| [(); 4].map(|()| scope.spawn(work)).map(|t| t.join()));
    assert_eq!(totals.into_iter().map(Result::unwrap).sum::<u32>(), 16 * 8 * 2);
    ledger.assert_each_dropped_once();
}

/// Destructors of thread-locals run in an order that depends on their first use, so this one meets
/// the pool once before it is drained and once after.
#[test]
fn frames_are_made_run_and_dropped_while_a_thread_ends() {
    struct AtExit(Ledger, Option<Paused>);

    impl Drop for AtExit {
        fn drop(&mut self) {
            assert_eq!(self.1.take().unwrap().run().done(), 2);
            drop(start(&self.0, 2));
        }
    }

    thread_local!(static AT_EXIT: RefCell<Option<AtExit>> = const { RefCell::new(None) });

    for is_used_first in [false, true] {
        let ledger = Ledger::default();
        let shared = ledger.clone();
        on_a_new_thread(move || {
            if is_used_first {
                AT_EXIT.take();
            }
            let rest = start(&shared, 1);
            AT_EXIT.set(Some(AtExit(shared, Some(rest))));
        });
        assert_eq!(ledger.dropped(), ["call", "call"]);
    }
}
