//! `run` may be called inside a body, a clause, a `Clone` or a destructor.

use crate::common::*;
use crate::ledger::{Hazard, Ledger, survive};
use hop::prelude::*;

macro_rules! suite {
    ($mode:ident) => {
        /// Gives `n`, by way of a capture, an abort and a handler of `Ask` of its own.
        fn elsewhere(n: u32) -> u32 {
            let body = susp!(in Ask, Pause, Abort; $mode => {
                pause().await;
                susp!(in Abort => { abort().await; }).handle(attempt()).await;
                ask().await
            });
            let rest = body.handle(attempt()).handle(steps()).handle(answer(0)).run().paused();
            rest.handle(answer(n)).run().done().unwrap()
        }

        struct Runner(Ledger);

        impl Clone for Runner {
            fn clone(&self) -> Self {
                assert_eq!(elsewhere(5), 5);
                Self(self.0.clone())
            }
        }

        impl Drop for Runner {
            fn drop(&mut self) {
                assert_eq!(elsewhere(6), 6);
                drop(self.0.track("ran"));
            }
        }

        #[test]
        fn in_a_body() {
            let body = susp!(in Ask; $mode => [ask().await, elsewhere(2), ask().await]);
            assert_eq!(body.handle(answer(1)).run(), [1, 2, 1]);
        }

        #[test]
        fn in_each_kind_of_clause() {
            effect! { Kinds { fn in_place() -> u32; fn masked() -> u32; fn capturing() -> u32; } }
            handler! {
                #[modes($mode)]
                fn kinds() handles Kinds: u32 -> u32 uses Ask {
                    in_place(), k => k.resume(pure(elsewhere(1))),
                    masked(), k => {
                        let sum = elsewhere(10) + ask().await;
                        k.resume(pure(sum))
                    }
                    capturing(), k => {
                        let rest = k.resume(pure(elsewhere(1000)));
                        susp! { rest.await + elsewhere(10_000) }
                    }
                    return sum => pure(sum + elsewhere(100_000)),
                }
            }

            let body = susp!(in Kinds, Ask; $mode => {
                in_place().await + capturing().await + masked().await
            });
            assert_eq!(body.handle(kinds()).handle(answer(100)).run(), 111_111);
        }

        #[effectful(Ask, Abort, Pause; $mode)]
        async fn guarded(ledger: &Ledger, aborts: bool) -> u32 {
            let _runner = Runner(ledger.clone());
            if aborts {
                abort().await;
            }
            pause().await;
            ledger.pass(Hazard::Body);
            ask().await
        }

        #[test]
        fn in_a_destructor_when_a_clause_does_not_resume() {
            let ledger = &Ledger::default();
            let body = susp!(in Ask, Pause; $mode => {
                (guarded(ledger, true).handle(attempt()).await, ask().await)
            });
            assert_eq!(body.handle(answer(1)).handle(steps()).run().done(), (None, 1));
            assert_eq!(ledger.dropped(), ["ran"]);
        }

        #[test]
        fn in_a_clone_and_in_a_destructor_when_a_continuation_is_dropped() {
            let ledger = Ledger::default();
            let body = guarded(&ledger, false).handle(attempt()).handle(answer(1));
            let rest = body.handle(steps()).run().paused();
            let copy = try_clone(&rest).map(|copy| assert_eq!(copy.run().done(), Some(1)));
            drop(rest);
            assert_eq!(ledger.dropped().len(), 1 + copy.iter().len());
        }

        #[test]
        fn in_a_destructor_during_a_panic() {
            let ledger = Ledger::default();
            let body = guarded(&ledger, false).handle(attempt()).handle(answer(1));
            let rest = body.handle(steps()).run().paused();
            ledger.arm(0);
            assert_eq!(survive(|| rest.run().done()), Err(Hazard::Body));
            assert_eq!(ledger.dropped(), ["ran"]);
        }

        #[test]
        fn a_panic_in_an_inner_run_leaves_the_outer_one_whole() {
            fn fail(ledger: &Ledger) -> Result<Option<u32>, Hazard> {
                let body = guarded(ledger, false).handle(attempt()).handle(answer(2));
                ledger.arm(0);
                survive(|| body.handle(steps()).run().paused().run().done())
            }

            let ledger = &Ledger::default();
            let body = susp!(in Ask; $mode => (fail(ledger), ask().await));
            assert_eq!(body.handle(answer(1)).run(), (Err(Hazard::Body), 1));
        }
    };
}

in_modes!(suite: once, sendable, multi);
