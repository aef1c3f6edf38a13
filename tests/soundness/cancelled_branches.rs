//! A branch that is cancelled, dropped or leaked neither lets its body go on nor holds up the others.

use crate::common::{Pause, pause, steps};
use crate::executor::{finish, yield_now};
use crate::ledger::leak;
use futures::FutureExt;
use futures::future::join;
use hop::prelude::*;
use hop::{finally, future};
use std::cell::{Cell, RefCell};

effect! {
    Serve { fn serve(line: &str); }
    Quit { fn quit(); }
}

handler! {
    /// It holds its parameter for two polls.
    fn in_turn<'a, A>(served: &'a RefCell<String>) handles Serve: A -> A uses Async {
        serve(line), k => {
            yield_now().await;
            yield_now().await;
            served.borrow_mut().push_str(line);
            k.resume(served, pure(()))
        }
    }

    fn quitting() handles Quit: () -> () { quit(), _ => pure(()) }
}

#[test]
fn cancelling_a_continuation_does_not_run_its_other_branches() {
    let (went_on, closed) = (&Cell::new(false), &Cell::new(false));
    let body = susp!(in Pause, Async => {
        let sibling = susp! { yield_now().await; went_on.set(true) };
        let sibling = future! { finally(sibling, susp! { closed.set(true) }).await };
        join(sibling, future! { pause().await }).await;
    });
    finish(finish(body.handle(steps())).paused().cancel());
    assert_eq!((went_on.get(), closed.get()), (false, true));
}

#[test]
fn cancelling_a_continuation_whose_branch_is_gone_does_not_run_its_body() {
    let (went_on, closed) = (&Cell::new(false), &Cell::new(false));
    let body = susp!(in Pause, Async => {
        let inner = susp! {
            assert_eq!(future! { pause().await }.now_or_never(), None);
            yield_now().await;
            went_on.set(true);
        };
        finally(inner, susp! { closed.set(true) }).await;
    });
    finish(finish(body.handle(steps())).paused().cancel());
    assert_eq!((went_on.get(), closed.get()), (false, true));
}

#[test]
fn a_clean_up_that_was_paused_in_a_branch_ends() {
    let (went_on, closed) = (&Cell::new(false), &Cell::new(false));
    let body = susp!(in Pause, Async => {
        let branch = future! {
            finally(pure(()), susp! { pause().await; closed.set(true) }).await;
            went_on.set(true);
        };
        branch.await;
    });
    finish(finish(body.handle(steps())).paused().cancel());
    assert_eq!((went_on.get(), closed.get()), (false, true));
}

#[test]
fn clean_up_gets_the_parameters_of_a_dropped_capture_with_a_borrowed_argument() {
    handler! {
        fn first_only(seen: String) handles Serve: () -> () {
            serve(line), k => {
                let is_first = seen.is_empty();
                let rest = k.resume(seen + line, pure(()));
                if !is_first {
                    rest.await;
                }
                pure(())
            }
        }
    }

    let closed = &Cell::new(false);
    let body = susp!(in Serve, Async => {
        future! { finally(serve("a"), susp! { serve("b").await; closed.set(true) }).await }.await;
    });
    finish(body.handle(first_only(String::new())));
    assert!(closed.get());
}

#[test]
fn leaked_branches_at_the_head_of_a_queue_are_passed_over() {
    let served = RefCell::default();
    let body = susp!(in Serve, Async => {
        let mut first = future! { serve("a").await };
        assert_eq!((&mut first).now_or_never(), None);
        for _ in 0..3 {
            let mut leaked = future! { serve("leaked").await };
            assert_eq!((&mut leaked).now_or_never(), None);
            leak(leaked);
        }
        join(future! { serve("b").await }, first).await;
    });
    finish(body.handle(in_turn(&served)));
    assert_eq!(*served.borrow(), "ab");
}

#[test]
fn clean_up_does_not_wait_behind_a_branch_that_is_being_left() {
    let served = RefCell::default();
    let body = susp!(in Serve, Quit, Async => {
        let jobs = [susp! { serve("a").await }, susp! { serve("left").await }, susp! {
            finally(quit(), serve("b")).await;
        }];
        hop::concurrent::all(jobs, 3).await;
    });
    finish(body.handle(quitting()).handle(in_turn(&served)));
    assert_eq!(*served.borrow(), "ab");
}

#[test]
fn a_capture_waits_for_parameters_that_were_taken_while_its_clause_waited() {
    effect! { Look { fn look(line: &str); } }

    handler! {
        fn lingering() handles Look: () -> () uses Async {
            look(line), k => {
                yield_now().await;
                assert_eq!(line, "seen");
                std::convert::identity(k.resume(pure(())))
            }
        }
    }

    let served = RefCell::default();
    let body = susp!(in Look, Serve, Async => {
        join(future! { look("seen").await; serve("b").await }, future! { serve("a").await }).await;
    });
    finish(body.handle(lingering()).handle(in_turn(&served)));
    assert_eq!(*served.borrow(), "ab");
}

#[test]
fn a_clean_up_ends_that_a_capture_with_a_borrowed_argument_had_paused() {
    handler! {
        fn regretting() handles Serve: () -> () {
            serve(_), k => k.resume(pure(())).cancel(),
        }
    }

    let closed = &Cell::new(false);
    let body = susp!(in Serve, Async => {
        future! { finally(pure(()), susp! { serve("a").await; closed.set(true) }).await }.await;
    });
    finish(body.handle(regretting()));
    assert!(closed.get());
}
