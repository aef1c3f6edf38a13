//! A branch stops being polled while its clause has a handler's parameters. Another ends that clause for
//! it, and runs nothing else of it.

use crate::common::{Abort, Pause, Step, abort, assert_panics_with, attempt, pause, steps};
use crate::executor::{finish, yield_now};
use crate::ledger::{Hazard, Ledger, Tracked, Witness, leak, survive};
use futures::executor::block_on;
use futures::future::{Either, join, select};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt, stream};
use hop::prelude::*;
use hop::{finally, future};
use std::cell::{Cell, RefCell};
use std::future::{pending, poll_fn};
use std::pin::pin;

effect! {
    Serve {
        fn serve(item: char) -> usize;
        fn serve_borrowed(item: &str);
    }
}

handler! {
    /// It gives the number of items so far.
    fn in_turn<A>(mut served: String) handles Serve: A -> (A, String) uses Async {
        serve(item), k => {
            yield_now().await;
            yield_now().await;
            served.push(item);
            let count = served.len();
            k.resume(served, pure(count))
        }
        serve_borrowed(item), k => {
            yield_now().await;
            k.resume(served + item, pure(()))
        }
        return value => pure((value, served)),
    }

    fn aborting<A>(count: usize) handles Serve: A -> A uses Abort, Async {
        serve(item), k => {
            yield_now().await;
            if item == 'a' {
                abort().await;
            }
            k.resume(count + 1, pure(count + 1))
        }
        serve_borrowed(_), k => k.resume(count, pure(())),
    }

    fn pausing<A>(count: usize) handles Serve: A -> A uses Pause, Async {
        serve(_), k => {
            yield_now().await;
            pause().await;
            yield_now().await;
            k.resume(count + 1, pure(count + 1))
        }
        serve_borrowed(_), k => k.resume(count, pure(())),
    }

    fn shouting<A>(count: usize) handles Serve: A -> A uses Serve, Async {
        serve(item), k => {
            serve(item.to_ascii_uppercase()).await;
            yield_now().await;
            k.resume(count + 1, pure(count + 1))
        }
        serve_borrowed(_), k => k.resume(count, pure(())),
    }
}

/// Polls `branch` once, and gives it back.
fn started<F: Future + Unpin>(mut branch: F) -> F {
    assert!((&mut branch).now_or_never().is_none());
    branch
}

/// Puts aside a branch that asks for `a`. Then the body asks for `b`, by itself or in another branch.
#[effectful(Serve, Async)]
async fn overtake(in_branch: bool) -> (usize, usize) {
    let aside = started(future! { serve('a').await });
    let second = if in_branch { future! { serve('b').await }.await } else { serve('b').await };
    (aside.await, second)
}

#[test]
fn the_body_or_another_branch_ends_the_clause() {
    for in_branch in [false, true] {
        assert_eq!(
            finish(overtake(in_branch).handle(in_turn(String::new()))),
            ((1, 2), "ab".into())
        );
    }
}

#[test]
fn buffered_with_an_operation_for_each_value() {
    let body = susp!(in Serve, Async => {
        let values = stream::iter('a'..='e').map(|item| future!(move => { serve(item).await; item }));
        values.buffered(3).for_each(|item| future!(move => { serve(item.to_ascii_uppercase()).await; })).await;
    });
    let mut served: Vec<_> = finish(body.handle(in_turn(String::new()))).1.chars().collect();
    served.sort_unstable();
    assert_eq!(String::from_iter(served), "ABCDEabcde");
}

#[test]
fn the_code_of_the_branch_waits_for_its_own_poll() {
    let went_on = &Cell::new(false);
    let body = susp!(in Serve, Async => {
        let loser = future! { serve('a').await; went_on.set(true) };
        let Either::Right(((), loser)) = select(loser, yield_now()).await else { panic!("it is slower") };
        serve('b').await;
        assert!(!went_on.get());
        loser.await;
    });
    assert_eq!((finish(body.handle(in_turn(String::new()))).1, went_on.get()), ("ab".into(), true));
}

#[test]
fn a_branch_within_branches_is_reached_from_a_callee() {
    let body = susp!(in Serve, Async => {
        let aside = started(future! { future! { future! { serve('a').await }.await }.await });
        let others = overtake(true).await;
        (aside.await, others)
    });
    assert_eq!(finish(body.handle(in_turn(String::new()))), ((1, (3, 2)), "aba".into()));
}

#[test]
fn a_leaked_branch_is_neither_resumed_nor_dropped() {
    effect! { Next { fn next(); } }

    handler! {
        /// The resumption belongs to the branch.
        fn noting<'a, A>(log: &'a RefCell<String>) handles Next: A -> A uses Async {
            next(), k => {
                yield_now().await;
                log.borrow_mut().push('c');
                k.resume(log, susp!(move => log.borrow_mut().push('r')))
            }
        }
    }

    let (ledger, log) = (Ledger::default(), RefCell::default());
    let body = susp!(in Next, Async => {
        let lender = Box::new(ledger.track("lender"));
        leak(started(future! { let _witness = Witness::of(&lender); next().await; lender.name() }));
        drop(lender);
        next().await;
    });
    finish(body.handle(noting(&log)));
    assert_eq!((log.take(), ledger.alive()), ("ccr".into(), vec!["witness"]));
}

#[test]
fn a_clause_that_borrows_from_its_branch_is_not_run() {
    for in_branch in [false, true] {
        let body = susp!(move in Serve, Async => {
            let item = String::from("freed");
            leak(started(future! { serve_borrowed(&item).await }));
            drop(item);
            if in_branch { future! { serve('b').await }.await } else { serve('b').await }
        });
        assert_panics_with("no longer polled", || finish(body.handle(in_turn(String::new()))));
    }
}

#[test]
fn an_abort_from_the_clause_runs_the_clean_up_of_those_who_wait() {
    let closed = &Cell::new(0);
    for in_branch in [false, true] {
        let body = susp!(move in Serve, Abort, Async => {
            let _aside = started(future! { serve('a').await });
            let asks = finally(serve('b'), susp! { closed.set(closed.get() + serve('c').await) });
            if in_branch { future! { asks.await }.await } else { asks.await }
        });
        closed.set(0);
        let handled = body.handle(aborting(0));
        assert_eq!((finish(handled.handle(attempt())), closed.get()), (None, 1));
    }
}

#[test]
fn a_capture_from_the_clause_comes_back_to_it() {
    for in_branch in [false, true] {
        let body =
            susp!(move in Serve, Pause, Async => overtake(in_branch).await).handle(pausing(0));
        let (mut rest, mut pauses) = (body.handle(steps()), 0);
        let value = loop {
            // Each stretch runs in a branch more than the last.
            let stretch = (0..pauses)
                .fold(rest, |inner, _| susp!(move in Async => future! { inner.await }.await));
            match finish(stretch) {
                Step::Paused(next) => (rest, pauses) = (next, pauses + 1),
                Step::Done(value) => break value,
            }
        };
        assert_eq!((value, pauses), ((1, 2), 2));
    }
}

#[test]
fn the_clause_waits_for_an_outer_handler_whose_holder_is_put_aside_too() {
    for in_branch in [false, true] {
        let body = susp!(move in Serve, Async => {
            let aside = started(future! { serve('x').await });
            let inner = susp!(move in Serve, Async => overtake(in_branch).await).handle(shouting(0)).await;
            (aside.await, inner)
        });
        assert_eq!(finish(body.handle(in_turn(String::new()))), ((1, (1, 2)), "xAB".into()));
    }
}

#[test]
fn a_branch_with_the_parameters_of_two_handlers_is_relieved_of_each() {
    effect! { Outer { fn serve_outer(); } }

    handler! {
        fn passing_on<A>() handles Outer: A -> A uses Serve {
            serve_outer(), k => { serve('o').await; k.resume(pure(())) }
        }
    }

    let inner = susp!(in Serve, Outer, Async => {
        let aside = started(future! { serve('a').await });
        serve_outer().await;
        (serve('b').await, aside.await)
    });
    let body =
        susp!(in Outer, Serve, Async => inner.handle(shouting(0)).await).handle(passing_on());
    assert_eq!(finish(body.handle(in_turn(String::new()))), ((2, 1), "AoB".into()));
}

#[test]
fn a_clause_that_only_forwards_is_ended_too() {
    handler! {
        fn counting<A>(count: u8) handles Serve: A -> A uses Serve {
            serve(item), k => k.resume(count + 1, pure(serve(item).await)),
            serve_borrowed(_), k => k.resume(count, pure(())),
        }
    }

    let body = susp!(in Serve, Async => overtake(true).handle(counting(0)).await);
    assert_eq!(finish(body.handle(in_turn(String::new()))), ((1, 2), "ab".into()));
}

#[test]
fn a_cancellation_that_was_put_aside_still_stops_the_branch() {
    let (went_on, closed) = (&Cell::new(false), &Cell::new(false));
    let body = susp!(in Serve, Async => {
        let work = susp! { serve('a').await; went_on.set(true) };
        let cancelling = started(started(future! { finally(work, susp! { closed.set(true) }).await }).cancel());
        serve('b').await;
        cancelling.await;
    });
    assert_eq!(finish(body.handle(in_turn(String::new()))).1, "ab");
    assert_eq!((went_on.get(), closed.get()), (false, true));
}

#[test]
fn a_body_that_never_rests_does_not_hold_the_clause_up() {
    let is_served = &Cell::new(false);
    let body = susp!(in Serve, Async => {
        let _aside = started(future! { serve('a').await });
        let spins = async {
            while !is_served.get() {
                yield_now().await;
            }
        };
        join(spins, future! { serve('b').await; is_served.set(true) }).await;
    });
    assert_eq!(finish(body.handle(in_turn(String::new()))).1, "ab");
}

#[test]
fn block_on_serves_two_branches_in_turn_but_cannot_wait_for_one_outside_it() {
    let body = susp!(in Serve, Async => block_on(join(future! { serve('a').await }, future! { serve('b').await })));
    assert_eq!(finish(body.handle(in_turn(String::new()))), ((1, 2), "ab".into()));

    let body = susp!(in Serve, Async => {
        let _aside = started(future! { serve('a').await });
        block_on(future! { serve('b').await })
    });
    assert_panics_with("instead of using `block_on`", || {
        finish(body.handle(in_turn(String::new())))
    });
}

#[test]
fn a_panic_anywhere_drops_each_value_once() {
    effect! { Pass { fn pass(value: Tracked) -> Tracked; } }

    handler! {
        fn passing<A>(own: Tracked) handles Pass: A -> A uses Async {
            pass(value), k => {
                let local = own.ledger.track("local");
                yield_now().await;
                own.ledger.pass(Hazard::Clause);
                yield_now().await;
                drop(local);
                k.resume(own, pure(value))
            }
        }
    }

    for passes in 0.. {
        let ledger = Ledger::default();
        let body = susp!(in Pass, Async => {
            let lender = ledger.track("lender");
            let _aside = started(future! { let _witness = Witness::of(&lender); pass(ledger.track("a")).await });
            future! { pass(ledger.track("b")).await }.await;
        });
        let handled = body.handle(passing(ledger.track("parameter")));
        ledger.arm(passes);
        let outcome = survive(|| finish(handled));
        ledger.assert_each_dropped_once();
        if outcome.is_ok() {
            return assert!(passes > 6);
        }
    }
}

/// The operation of `relay` waits for `counting`, and its stack moves under another `Ask` meanwhile. Only
/// `.ci/memory` is sure to see it if the old one is read.
#[test]
fn a_forwarded_operation_that_has_waited_returns_to_fresh_handlers() {
    use crate::common::{Ask, answer, ask};

    effect! { Next { fn next(pauses: bool) -> u8; } }

    handler! {
        fn relay<A>() handles Next: A -> A uses Next {
            next(pauses), k => k.resume(pure(next(pauses).await)),
        }

        fn counting<A>(count: u8) handles Next: A -> A uses Next {
            next(pauses), k => k.resume(count, pure(next(pauses).await)),
        }

        fn last<A>() handles Next: A -> A uses Pause, Async {
            next(pauses), k => {
                if pauses {
                    yield_now().await;
                    pause().await;
                }
                k.resume(pure(0))
            }
        }
    }

    let body = susp!(in Next, Ask, Pause, Async => {
        let _aside = started(future! { next(true).await });
        susp!(in Next, Ask => { next(false).await; ask().await }).handle(relay()).await
    });
    let first = body.handle(counting(0)).handle(last()).handle(steps());
    let rest = finish(first.handle(answer(1))).paused();
    assert_eq!(finish(rest.handle(answer(2))).done(), 2);
}

#[test]
fn an_operation_that_waits_in_nested_sets_is_not_polled_over_and_over() {
    /// Each set has a second future, as one that is alone is polled once at a time.
    #[effectful(Serve, Async)]
    async fn walk(depth: u32, polls: &Cell<u32>) {
        if depth == 0 {
            let mut last = pin!(future! { serve('b').await });
            poll_fn(|cx| {
                polls.update(|polls| polls + 1);
                last.as_mut().poll(cx)
            })
            .await;
            return;
        }
        let deeper = Either::Left(future! { walk(depth - 1, polls).await });
        let mut set = FuturesUnordered::from_iter([Either::Right(pending()), deeper]);
        set.next().await;
    }

    let polls = Cell::new(0);
    let body = susp!(in Serve, Async => {
        join(future! { serve('a').await }, future! { walk(20, &polls).await }).await;
    });
    assert_eq!(finish(body.handle(in_turn(String::new()))).1, "ab");
    assert!(polls.get() < 100, "it was polled {} times", polls.get());
}
