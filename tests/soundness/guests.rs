//! A resumption runs inside handlers whose types know nothing of it. One of another mode cannot be
//! captured by them, and one that may borrow runs only inside the handler that resumed with it.

use crate::common::*;
use crate::ledger::{Ledger, Tracked};
use hop::prelude::*;
use std::rc::Rc;

const GUEST: &str = "cannot take over a computation that an outer handler resumed with";

effect! {
    Visit { fn visit(); }
    Show { fn show(value: &Tracked); }
    Pick { fn pick<A>(value: A) -> A; }
}

handler! {
    /// Its resumption can be neither sent nor cloned.
    fn visitor<A>(ledger: Ledger, pauses: bool) handles Visit: A -> A latent Pause, Ask {
        visit(), k => {
            let guest = Rc::new(ledger.track("guest"));
            k.resume(ledger, pauses, susp! {
                assert_eq!(ask().await, 1);
                if pauses {
                    pause().await;
                }
                drop(guest);
            })
        }
    }

    #[modes(once, sendable, multi)]
    fn stop() handles Pause: () -> () {
        pause(), k => {
            drop(k);
            pure(())
        }
    }

    #[modes(once, sendable, multi)]
    fn glance() handles Show: () -> () {
        show(value), k => {
            drop(k);
            value.name();
            pure(())
        }
    }
}

/// Code of mode `$mode`, with its own handlers, inside a `once` handler.
macro_rules! mixed {
    ($mode:ident) => {
        fn visited(ledger: &Ledger, pauses: bool) {
            let body = susp!(in Visit, Pause, Ask; $mode => {
                let _guard = ledger.track("body");
                visit().await;
                pause().await;
                unreachable!("the handler does not resume")
            });
            let inner = body.handle(stop()).handle(answer(1)).into_once();
            inner.handle(visitor(ledger.clone(), pauses)).run();
        }

        #[test]
        fn a_handler_does_not_capture_a_resumption_of_another_mode() {
            let ledger = Ledger::default();
            assert_panics_with(GUEST, || visited(&ledger, true));
            assert_eq!(ledger.dropped(), ["guest", "body"]);
        }

        #[test]
        fn it_serves_that_resumption_in_place_and_captures_again_afterwards() {
            let ledger = Ledger::default();
            visited(&ledger, false);
            assert_eq!(ledger.dropped(), ["guest", "body"]);
        }

        #[test]
        fn it_takes_no_borrowed_argument_from_that_resumption() {
            handler! {
                fn showing(ledger: Ledger) handles Visit: () -> () latent Show {
                    visit(), k => {
                        let local = ledger.track("local");
                        k.resume(ledger, susp! { show(&local).await })
                    }
                }
            }

            let ledger = Ledger::default();
            let inner = susp!(in Visit, Show; $mode => visit().await).handle(glance()).into_once();
            assert_panics_with(GUEST, || inner.handle(showing(ledger.clone())).run());
            assert_eq!(ledger.dropped(), ["local"]);
        }

        #[test]
        fn it_takes_no_polymorphic_value_or_sub_computation_from_that_resumption() {
            handler! {
                #[modes($mode)]
                fn picks() handles Pick: () -> () { pick(value), k => k.resume(pure(value)) }

                fn passing(ledger: Ledger, is_value: bool)
                    handles Visit: () -> () latent Pick, Scope
                {
                    visit(), k => {
                        let guest = Rc::new(ledger.track("guest"));
                        k.resume(ledger, is_value, susp! {
                            if is_value {
                                pick(guest).await;
                            } else {
                                scoped(susp! { drop(guest) }).await;
                            }
                        })
                    }
                }
            }

            for is_value in [true, false] {
                let ledger = Ledger::default();
                let body = susp!(in Visit, Pick, Scope; $mode => visit().await);
                let inner = body.handle(picks()).handle(inline()).into_once();
                assert_panics_with(
                    concat!("polymorphic value to a `", stringify!($mode), "` handler"),
                    || inner.handle(passing(ledger.clone(), is_value)).run(),
                );
                assert_eq!(ledger.dropped(), ["guest"]);
            }
        }

        #[test]
        fn a_once_handler_takes_a_polymorphic_value_from_another_mode() {
            handler! {
                fn picks<A>() handles Pick: A -> A {
                    pick(value), k => {
                        let answer = k.resume(pure(value)).await;
                        pure(answer)
                    }
                }
            }

            let ledger = &Ledger::default();
            let body = susp!(in Pick; $mode => pick((ledger.track("value"), [7; 9])).await.1);
            assert_eq!(body.into_once().handle(picks()).run(), [7; 9]);
            ledger.assert_each_dropped_once();
        }
    };
}

/// A `once` resumption lets code of mode `$inner` run inside code of mode `$outer`. Then the outer
/// handler resumes with something that the inner handler must not have.
macro_rules! through_once {
    ($name:ident: $outer:ident, $inner:ident) => {
        #[test]
        fn $name() {
            handler! {
                fn bridge() handles Visit: () -> () uses Ask, Pause {
                    visit(), k => k.resume(susp! {
                        let inner = susp!(in Ask, Pause; $inner => { ask().await; });
                        inner.handle(stop()).await
                    }),
                }

                #[modes($outer)]
                fn pausing() handles Ask: () -> () latent Pause {
                    ask(), k => k.resume(susp! {
                        pause().await;
                        0
                    }),
                }
            }

            let outer = susp!(in Visit, Ask, Pause; $outer => visit().await).handle(pausing());
            let body = outer.into_once().allow::<Ask>().handle(bridge());
            assert_panics_with(GUEST, || body.handle(answer(0)).handle(stop()).run());
        }
    };
}

through_once!(a_multi_handler_does_not_capture_a_sendable_resumption: sendable, multi);
through_once!(a_sendable_handler_does_not_capture_a_multi_resumption: multi, sendable);

/// The body is `'static`, so the inner handler could keep it beyond the outer one's borrow.
macro_rules! outlived {
    ($mode:ident) => {
        type Kept = Step<'static, (), Row![Visit], Mode>;

        handler! {
            #[modes($mode)]
            fn borrowing<'b>(lent: &'b Tracked) handles Visit: Kept -> Kept latent Pause {
                visit(), k => k.resume(lent, susp! {
                    pause().await;
                    lent.name();
                }),
            }

            #[modes($mode)]
            fn owning(owned: Tracked) handles Visit: Kept -> Kept latent Pause {
                visit(), k => {
                    let copy = owned.clone();
                    k.resume(owned, susp! {
                        pause().await;
                        copy.name();
                    })
                }
            }
        }

        fn keeping() -> Susp<'static, Kept, Row![Visit, Pause], Row![], Mode> {
            susp!(in Visit, Pause; $mode => {
                susp!(in Visit, Pause => visit().await).handle(steps()).await
            })
        }

        #[test]
        fn a_kept_resumption_that_borrows_does_not_run_after_its_handler() {
            let lent = Ledger::default().track("lent");
            let rest = keeping().handle(borrowing(&lent)).handle(steps()).run().done().paused();
            let ledger = lent.ledger.clone();
            drop(lent);
            let again = susp!(in Visit, Pause; $mode => rest.await).handle(owning(ledger.track("owned")));
            assert_panics_with(GUEST, || again.handle(steps()).run());
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn it_keeps_one_that_does_not() {
            let ledger = Ledger::default();
            let body = keeping().handle(owning(ledger.track("owned"))).handle(steps());
            let rest = body.run().done().paused();
            assert_eq!(ledger.alive(), ["owned"]);
            drop(rest);
            ledger.assert_each_dropped_once();
        }
    };
}

mod mixed {
    use super::*;

    in_modes!(mixed: sendable, multi);
}

mod outlived {
    use super::*;

    in_modes!(outlived: once, sendable, multi);
}

/// In the mode `multi` an answer may hold the operation's arguments. They can come from a
/// resumption that borrows, and are still guests when that resumption has been dropped.
mod arguments_of_a_guest {
    use super::*;

    type Body = Susp<'static, (), Row![Visit, Show, Pause], Row![], Multi>;
    type Kept = Step<'static, (), Row![Visit, Show], Multi>;

    handler! {
        #[modes(multi)]
        fn lending<'b>(lent: &'b Tracked) handles Visit: Kept -> Kept latent Show {
            visit(), k => k.resume(lent, susp! { show(lent).await }),
        }

        #[modes(multi)]
        fn blind<A>() handles Show: A -> A { show(_), k => k.resume(pure(())) }
    }

    #[effectful(Pause; multi)]
    async fn read_later(value: &Tracked) {
        pause().await;
        value.name();
    }

    type Shown = Susp<'static, (), Row![Visit, Pause], Row![], Multi>;

    fn assert_not_kept(handle: fn(Body) -> Shown) {
        let lent = Ledger::default().track("lent");
        let body: Body = handle(visit().widen()).widen();
        let keeping = body.handle(steps());
        let keeping = susp!(in Visit, Show; multi => keeping.await);
        let rest = keeping.handle(lending(&lent)).handle(blind()).run().paused();
        drop(lent);
        let other = Ledger::default().track("other");
        assert_panics_with(GUEST, || rest.handle(lending(&other)).handle(blind()).run());
    }

    #[test]
    fn after_a_clause_that_does_not_resume() {
        handler! {
            #[modes(multi)]
            fn late() handles Show: () -> () uses Pause { show(value), _ => read_later(value) }
        }

        assert_not_kept(|body| body.handle(late()));
    }

    #[test]
    fn after_a_clause_that_drops_its_continuation() {
        handler! {
            #[modes(multi)]
            fn late() handles Show: () -> () uses Pause {
                show(value), k => {
                    drop(k);
                    read_later(value)
                }
            }
        }

        assert_not_kept(|body| body.handle(late()));
    }

    #[test]
    fn after_a_clause_that_resumes_first() {
        handler! {
            #[modes(multi)]
            fn late() handles Show: () -> () uses Pause {
                show(value), k => {
                    k.resume(pure(())).await;
                    read_later(value)
                }
            }
        }

        assert_not_kept(|body| body.handle(late()));
    }

    #[test]
    fn after_an_escape() {
        handler! {
            #[modes(multi)]
            fn late() handles Show: () -> () uses Pause {
                show(value), k => k.resume(susp! { escape(read_later(value)).await }),
            }
        }

        assert_not_kept(|body| body.handle(late()));
    }
}
