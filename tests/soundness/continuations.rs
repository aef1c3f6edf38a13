//! A continuation may be dropped, leaked, stored, or resumed in another `run` under other handlers.

use crate::common::*;
use crate::ledger::{Ledger, Tracked, leak};
use hop::prelude::*;

handler! {
    #[modes(once, sendable, multi)]
    fn holding<A>(held: Tracked) handles Scope: A -> A {
        scoped(body), k => k.resume(held, body),
    }
}

macro_rules! suite {
    ($mode:ident) => {
        #[effectful(Ask, Pause; $mode)]
        async fn ask_twice(ledger: &Ledger) -> [u32; 2] {
            let _guard = ledger.track("inner");
            let first = ask().await;
            pause().await;
            [first, ask().await]
        }

        #[effectful(Ask, Pause; $mode)]
        async fn nested(ledger: &Ledger) -> [u32; 2] {
            let _guard = ledger.track("outer");
            let body = susp!(in Scope, Ask, Pause => scoped(ask_twice(ledger)).await);
            body.handle(holding(ledger.track("parameter"))).await
        }

        fn start(ledger: &Ledger, n: u32) -> Rest<'_, [u32; 2], Row![Ask], Mode> {
            nested(ledger).handle(steps()).handle(answer(n)).run().paused()
        }

        #[test]
        fn it_is_dropped_innermost_first() {
            let ledger = Ledger::default();
            let rest = start(&ledger, 1);
            assert_eq!(ledger.alive(), ["outer", "parameter", "inner"]);
            drop(rest);
            assert_eq!(ledger.dropped(), ["inner", "parameter", "outer"]);
        }

        #[test]
        fn it_is_dropped_under_a_handler_that_never_started() {
            let ledger = Ledger::default();
            drop(start(&ledger, 1).allow::<Scope>().handle(holding(ledger.track("new"))));
            assert_eq!(ledger.dropped(), ["inner", "parameter", "outer", "new"]);
        }

        #[test]
        fn a_leaked_one_drops_nothing_and_disturbs_no_other() {
            let (leaked, ledger) = (Ledger::default(), Ledger::default());
            leak(start(&leaked, 1));
            assert_eq!(start(&ledger, 2).handle(answer(3)).run().done(), [2, 3]);
            assert_eq!(leaked.alive(), ["outer", "parameter", "inner"]);
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn stored_ones_are_resumed_in_any_order_under_other_handlers() {
            let ledger = Ledger::default();
            let stored: Vec<_> = (0..20).map(|n| (n, start(&ledger, n))).collect();
            for (n, rest) in stored.into_iter().rev() {
                if let Some(copy) = try_clone(&rest) {
                    assert_eq!(copy.handle(answer(99)).run().done(), [n, 99]);
                }
                assert_eq!(rest.handle(answer(n + 100)).run().done(), [n, n + 100]);
            }
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn it_is_resumed_inside_another_body_and_captured_again_with_that() {
            let ledger = Ledger::default();
            let rest = start(&ledger, 1);
            let body = susp!(in Ask, Pause => {
                let rest = rest.handle(answer(2));
                pause().await;
                (rest.await.done(), ask().await)
            });
            let again = body.handle(steps()).handle(answer(3)).run().paused();
            assert_eq!(again.handle(answer(4)).run().done(), ([1, 2], 4));
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn what_it_was_resumed_with_is_dropped_first_if_it_never_runs() {
            effect! { Make { fn make() -> Tracked; } }
            handler! {
                #[modes($mode)]
                fn unused(held: Tracked, lazily: bool) handles Make: () -> () {
                    make(), k => {
                        let value = held.ledger.track("value");
                        if lazily {
                            drop(k.resume(held, lazily, susp! { value }));
                        } else {
                            drop(k.resume(held, lazily, pure(value)));
                        }
                        pure(())
                    }
                }
            }

            for lazily in [false, true] {
                let ledger = &Ledger::default();
                let body = susp!(in Make; $mode => {
                    let _guard = ledger.track("body");
                    make().await;
                });
                body.handle(unused(ledger.track("parameter"), lazily)).run();
                assert_eq!(ledger.dropped(), ["value", "body", "parameter"]);
            }
        }
    };
}

in_modes!(suite: once, sendable, multi);
