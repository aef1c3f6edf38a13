//! A handler whose parameters fit a word has no prompt until it is awaited, and then one that may lie on
//! the native stack.

use crate::common::*;
use crate::ledger::{Hazard, Ledger, Tracked, survive};
use hop::finally;
use hop::prelude::*;

handler! {
    fn owning<A>(kept: Box<Tracked>) handles Ask: A -> A {
        ask(), k => {
            kept.ledger.pass(Hazard::Clause);
            k.resume(kept, pure(1))
        }
    }

    fn stopping(kept: Box<Tracked>) handles Abort: u32 -> u32 {
        abort(), _ => susp! { move => kept.name().len() as u32 },
    }

    fn counting_down(left: u32) handles Ask: () -> u32 {
        ask(), k => k.resume(left, pure(left)),
        return () => susp! { move => if left == 0 { 7 } else { round(left - 1).await } },
    }
}

fn round(left: u32) -> Susp<'static, u32> {
    susp!(move in Ask => { assert_eq!(ask().await, left) }).handle(counting_down(left)).widen()
}

fn kept(ledger: &Ledger, name: &'static str) -> Box<Tracked> {
    Box::new(ledger.track(name))
}

#[effectful(Ask, Abort)]
async fn nest(ledger: &Ledger, depth: u32) -> u32 {
    let _local = ledger.track("local");
    ledger.pass(Hazard::Body);
    match depth {
        0 => abort().await,
        _ if depth.is_multiple_of(3) => {
            let rest = nest(ledger, depth - 1).handle(stopping(kept(ledger, "stopping")));
            rest.await;
            abort().await
        }
        _ if depth % 3 == 1 => {
            let clean_up = susp! { drop((ask().await, ledger.track("clean-up"))) };
            finally(nest(ledger, depth - 1), clean_up).await
        }
        _ => ask().await + nest(ledger, depth - 1).handle(owning(kept(ledger, "owning"))).await,
    }
}

fn nested(ledger: &Ledger, depth: u32) -> Option<u32> {
    let body = susp!(in Ask, Abort => nest(ledger, depth).await);
    body.handle(answer(1)).handle(attempt()).run()
}

#[test]
fn one_that_never_starts_drops_its_body_first() {
    let ledger = Ledger::default();
    let local = ledger.track("body");
    drop(susp!(move in Ask => { drop(local) }).handle(owning(kept(&ledger, "parameter"))));
    assert_eq!(ledger.dropped(), ["body", "parameter"]);
}

#[test]
fn an_abort_drops_it_between_its_body_and_its_caller() {
    let ledger = Ledger::default();
    assert_eq!(nested(&ledger, 2), None);
    assert_eq!(ledger.dropped(), ["local", "clean-up", "local", "owning", "local"]);
}

#[test]
fn a_panic_anywhere_drops_each_value_once() {
    for passes in 0.. {
        let ledger = Ledger::default();
        ledger.arm(passes);
        let result = survive(|| nested(&ledger, 8));
        ledger.assert_each_dropped_once();
        if let Ok(answer) = result {
            assert_eq!((answer, passes > 20), (None, true));
            break;
        }
    }
}

#[test]
fn they_nest_past_the_native_stack() {
    let ledger = Ledger::default();
    assert_eq!(nested(&ledger, 3000), None);
    ledger.assert_each_dropped_once();
}

#[test]
fn a_return_clause_can_loop() {
    assert_eq!(susp! { round(20_000).await }.run(), 7);
}

#[test]
fn a_continuation_from_inside_it_outlasts_it() {
    let pausing = susp!(in Pause, Ask => {
        let first = ask().await;
        pause().await;
        first * 10 + ask().await
    });
    let step = susp! { pausing.handle(steps()).handle(answer(1)).await }.run();
    assert_eq!(susp! { step.paused().handle(answer(2)).await }.run().done(), 12);
}
