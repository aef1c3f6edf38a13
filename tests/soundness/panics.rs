//! A panic in a body, a clause, a `Clone` or a `Drop` leaves each value dropped once, and the
//! thread usable. Each test panics at every such point of its program in turn.

use crate::common::*;
use crate::ledger::{Hazard, Ledger, Tracked, Witness, survive};
use hop::prelude::*;
use std::collections::BTreeSet;

/// Gives the kinds of hazard that `program` has.
fn panic_everywhere(program: impl Fn(&Ledger)) -> Vec<Hazard> {
    let mut met = BTreeSet::new();
    for passes in 0.. {
        let ledger = Ledger::default();
        ledger.arm(passes);
        let outcome = survive(|| program(&ledger));
        let context = format!("{outcome:?} at point {passes}, dropped: {:?}", ledger.dropped());
        assert_eq!(ledger.alive(), [""; 0], "{context}");
        let Err(hazard) = outcome else { break };
        met.insert(hazard);
    }
    met.into_iter().collect()
}

effect! {
    Cell {
        fn replace(value: Tracked);
        fn replace_after_pausing(value: Tracked);
        fn replace_and_go_on(value: Tracked);
        fn first<A>(wanted: A, unwanted: A) -> A;
        fn either<A>(wanted: Susp<A>, unwanted: impl FnOnce() -> Susp<A>) -> A;
        fn quit(value: Tracked) -> !;
        fn leave(value: Tracked);
    }
}

// Most of these leave something to be dropped when their result has already been made. Those that
// await do not: Rust leaks the value of an `async` block if dropping a variable then panics.
handler! {
    #[modes(once, sendable, multi)]
    fn cell(held: Tracked) handles Cell: () -> Tracked uses Pause {
        replace(value), k => {
            held.ledger.pass(Hazard::Clause);
            k.resume(value, pure(()))
        }
        replace_after_pausing(value), k => {
            pause().await;
            held.ledger.pass(Hazard::Clause);
            drop(held);
            k.resume(value, pure(()))
        }
        replace_and_go_on(value), k => {
            let answer = k.resume(value, pure(())).await;
            held.ledger.pass(Hazard::Clause);
            drop(held);
            pure(answer)
        }
        first(wanted, _unwanted), k => k.resume(held, pure(wanted)),
        either(wanted, _unwanted), k => k.resume(held, wanted),
        quit(value), _ => pure(value),
        leave(value), k => k.resume(held, susp! { escape(pure(value)).await }),
        return () => pure(held),
    }
}

macro_rules! suite {
    ($mode:ident) => {
        type Body<'a> = Susp<'a, (), Row![Cell, Pause], Row![], Mode>;

        #[effectful(Cell, Pause; $mode)]
        async fn descend(ledger: &Ledger, depth: u32, last: Body<'_>) {
            let _guard = ledger.track("guard");
            if depth == 0 { last.await } else { descend(ledger, depth - 1, last).await }
            ledger.pass(Hazard::Body);
        }

        fn drive(ledger: &Ledger, depth: u32, last: Body<'_>) {
            let body = descend(ledger, depth, last).handle(cell(ledger.track("parameter")));
            let mut step = body.handle(steps()).run();
            while let Step::Paused(rest) = step {
                drop(try_clone(&rest));
                step = rest.run();
            }
        }

        fn assert_survives(last: fn(&Ledger) -> Body<'_>) {
            let met = panic_everywhere(|ledger| drive(ledger, 2, last(ledger)));
            assert!(met.contains(&Hazard::Drop));
        }

        #[test]
        fn in_and_around_a_clause_that_runs_in_place() {
            assert_survives(|ledger| replace(ledger.track("value")).widen());
        }

        #[test]
        fn in_and_around_a_clause_that_performs_effects() {
            assert_survives(|ledger| replace_after_pausing(ledger.track("value")).widen());
        }

        #[test]
        fn in_and_around_a_clause_that_resumes_and_goes_on() {
            assert_survives(|ledger| replace_and_go_on(ledger.track("value")).widen());
        }

        #[test]
        fn among_polymorphic_values() {
            assert_survives(|ledger| susp!(move in Cell, Pause; $mode => {
                first((ledger.track("wanted"), [0; 9]), (ledger.track("unwanted"), [0; 9])).await;
            }));
        }

        #[test]
        fn among_sub_computations_and_closures() {
            assert_survives(|ledger| susp!(move in Cell, Pause; $mode => {
                let (wanted, unwanted) = (ledger.track("wanted"), ledger.track("unwanted"));
                either(susp! { pause().await; wanted }, move || pure(unwanted)).await;
            }));
        }

        #[test]
        fn while_a_body_is_given_up() {
            assert_survives(|ledger| susp!(move in Cell, Pause; $mode => {
                quit(ledger.track("value")).await;
            }));
            assert_survives(|ledger| leave(ledger.track("value")).widen());
        }

        #[test]
        fn deeper_than_calls_nest_on_the_native_stack() {
            let met = panic_everywhere(|ledger| {
                drive(ledger, 60, replace_after_pausing(ledger.track("value")).widen());
            });
            let mut all = vec![Hazard::Body, Hazard::Clause, Hazard::Clone, Hazard::Drop];
            all.retain(|hazard| *hazard != Hazard::Clone || try_clone(&()).is_some());
            assert_eq!(met, all);
        }

        #[test]
        fn while_a_suspension_is_cloned_or_dropped_before_it_starts() {
            let met = panic_everywhere(|ledger| {
                let (captured, held) = (ledger.track("captured"), ledger.track("parameter"));
                let body = descend(ledger, 0, replace(captured).widen()).handle(cell(held));
                let body = body.handle(steps());
                drop(try_clone(&body));
            });
            assert!(met.contains(&Hazard::Drop));
        }
    };
}

in_modes!(suite: once, sendable, multi);

#[test]
fn a_call_is_dropped_before_the_caller_that_it_borrows_from() {
    #[effectful(Pause, Scope)]
    async fn borrow_from(parent: &Tracked, depth: u32) {
        let _witness = Witness::of(parent);
        let local = parent.ledger.track("local");
        if depth == 0 {
            pause().await;
            local.ledger.pass(Hazard::Body);
        } else {
            scoped(borrow_from(&local, depth - 1)).await;
        }
    }

    for (depth, resumes) in [(3, false), (3, true), (40, false), (40, true)] {
        let met = panic_everywhere(|ledger| {
            let root = ledger.track("root");
            let rest = borrow_from(&root, depth).handle(inline()).handle(steps()).run().paused();
            if resumes {
                rest.run().done();
            }
        });
        assert_eq!(met.contains(&Hazard::Body), resumes);
    }
}
