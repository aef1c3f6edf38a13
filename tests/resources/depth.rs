//! Depth is limited by the heap: all of this runs on a stack of 256 KiB.

use crate::common::*;
use crate::meter::on_a_small_stack;
use hop::prelude::*;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const CALLS: u64 = 1_000_000;
const HANDLERS: u64 = 100_000;

/// Counts the guards that are alive.
struct Guard<'a>(&'a AtomicU64);

impl<'a> Guard<'a> {
    fn new(alive: &'a AtomicU64) -> Self {
        alive.fetch_add(1, Relaxed);
        Self(alive)
    }
}

impl Clone for Guard<'_> {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

handler! {
    /// Passes each line on outward, and counts itself in the answer.
    #[modes(once, sendable, multi)]
    fn relay<'a>(guard: Guard<'a>) handles Log: u64 -> u64 uses Log {
        log(line), k => {
            log(line).await;
            k.resume(guard, pure(()))
        }
        return x => pure(x + 1),
    }

    #[modes(once, sendable, multi)]
    fn pause_at_each_line() handles Log: u64 -> u64 uses Pause {
        log(_), k => {
            pause().await;
            k.resume(pure(()))
        }
    }
}

fn counting_guards(test: impl FnOnce(&AtomicU64) + Send) {
    let alive = AtomicU64::new(0);
    on_a_small_stack(|| test(&alive));
    assert_eq!(alive.into_inner(), 0);
}

macro_rules! suite {
    ($mode:ident, $Mode:ident) => {
        type Body<'a, E> = Susp<'a, u64, E, Row![], $Mode>;
        type Rest<'a> = Susp<'a, Step<'a, Row![], $Mode>, Row![], Row![], $Mode>;

        #[effectful(..R; $mode)]
        async fn descend<R>(alive: &AtomicU64, calls: u64, last: Body<'_, R>) -> u64 {
            let _guard = Guard::new(alive);
            1 + if calls == 1 { last.await } else { descend(alive, calls - 1, last).await }
        }

        pub(super) fn paused_in_calls(alive: &AtomicU64) -> Rest<'_> {
            let last = susp!(in Pause; $mode => {
                pause().await;
                0
            });
            let rest = descend(alive, CALLS, last).handle(steps()).run().paused();
            assert_eq!(alive.load(Relaxed), CALLS);
            rest
        }

        pub(super) fn nested_handlers(alive: &AtomicU64) -> Rest<'_> {
            let body = susp!(in Log, Pause; $mode => {
                log("through them all").await;
                0
            });
            let nested = (0..HANDLERS).fold(body, |body, _| body.handle(relay(Guard::new(alive))));
            nested.handle(pause_at_each_line()).handle(steps())
        }

        #[test]
        fn a_million_calls_run() {
            counting_guards(|alive| assert_eq!(paused_in_calls(alive).run().done(), CALLS));
        }

        #[test]
        fn a_million_calls_are_dropped_midway() {
            counting_guards(|alive| drop(paused_in_calls(alive)));
        }

        #[test]
        fn a_million_calls_are_thrown_out_of() {
            counting_guards(|alive| {
                let last = susp!(in Catch; $mode => throw().await);
                assert_eq!(descend(alive, CALLS, last).handle(attempt()).run(), None);
            });
        }

        #[test]
        fn a_million_calls_are_unwound_by_a_panic() {
            counting_guards(|alive| {
                let last = susp!($mode => panic::resume_unwind(Box::new(())));
                let body = descend(alive, CALLS, last);
                assert!(panic::catch_unwind(AssertUnwindSafe(|| body.run())).is_err());
            });
        }

        #[test]
        fn nested_handlers_run() {
            counting_guards(|alive| {
                assert_eq!(nested_handlers(alive).run().paused().run().done(), HANDLERS);
            });
        }

        #[test]
        fn nested_handlers_are_dropped_before_they_start_and_midway() {
            counting_guards(|alive| drop(nested_handlers(alive)));
            counting_guards(|alive| drop(nested_handlers(alive).run().paused()));
        }

        #[test]
        fn nested_sub_computations_are_thrown_out_of_one_by_one() {
            #[effectful(Catch; $mode)]
            async fn nest(alive: &AtomicU64, levels: u64) -> u64 {
                let _guard = Guard::new(alive);
                if levels > 0 {
                    catch(nest(alive, levels - 1), pure(0)).await;
                }
                if levels < HANDLERS { throw().await } else { alive.load(Relaxed) }
            }

            counting_guards(|alive| {
                assert_eq!(nest(alive, HANDLERS).handle(attempt()).run(), Some(1));
            });
        }
    };
}

// The frames of the mode `sendable` are those of `once`.
in_each_mode!(suite: once Once, multi Multi);

#[test]
fn a_million_calls_are_cloned() {
    counting_guards(|alive| {
        let rest = multi::paused_in_calls(alive);
        let copy = rest.clone();
        assert_eq!(alive.load(Relaxed), 2 * CALLS);
        drop(rest);
        assert_eq!(copy.run().done(), CALLS);
    });
}

#[test]
fn nested_handlers_are_cloned_before_they_start_and_midway() {
    counting_guards(|alive| {
        let fresh = multi::nested_handlers(alive);
        let rest = fresh.clone().run().paused();
        let copy = rest.clone();
        assert_eq!(alive.load(Relaxed), 3 * HANDLERS);
        drop((fresh, rest));
        assert_eq!(copy.run().done(), HANDLERS);
    });
}
