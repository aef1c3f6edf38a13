//! A guest's borrows are seen wherever they lie: under a mask, in a dropped clone, or in an answer.

use crate::common::*;
use crate::ledger::{Ledger, Tracked, Witness, leak};
use futures::executor::block_on;
use futures::future::{join, pending};
use hop::effects::generator::{self, Yield, emit};
use hop::prelude::*;
use hop::{finally, future};
use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

effect! {
    Tick { fn tick(); }
    Wait { fn wait(); }
    Show { fn show(value: &Tracked); }
    Relay { fn relay(); fn stop(); }
}

/// Reads what it borrows when it is dropped.
#[derive(Clone)]
struct Reads<'a>(&'a Tracked);

impl Drop for Reads<'_> {
    fn drop(&mut self) {
        self.0.name();
    }
}

handler! {
    #[modes(multi)]
    fn no_wait<A>() handles Wait: A -> A { wait(), k => k.resume(pure(())) }

    #[modes(multi)]
    fn no_show<A>() handles Show: A -> A { show(_), k => k.resume(pure(())) }

    #[modes(multi)]
    fn no_pause<A>() handles Pause: A -> A { pause(), k => k.resume(pure(())) }

    #[modes(multi)]
    fn no_emit<A>() handles Yield<()>: A -> A { emit(_), k => k.resume(pure(())) }
}

#[test]
fn a_captor_that_a_mask_hides_from_one_branch_is_seen_by_another() {
    handler! {
        fn lend<'p, A>(lent: &'p Tracked) handles Tick: A -> A latent Async {
            tick(), k => k.resume(lent, susp! {
                let _witness = Witness::of(lent);
                pending().await
            }),
        }

        fn keeper<R: 'static>() handles Relay: () -> Option<Box<dyn Debug>>
            uses Tick, ..R within 'static
        {
            relay(), k => {
                tick().await;
                k.resume(pure(()))
            }
            stop(), k => pure(Some(Box::new(k) as Box<dyn Debug>)),
            return _ => pure(None),
        }
    }

    let ledger = Ledger::default();
    let lent = ledger.track("lent");
    let body = susp!(in Relay, Tick, Async => {
        join(future! { relay().await }, future! { stop().await }).await;
    });
    let kept = block_on(body.handle(keeper()).handle(lend(&lent)).into_future());
    assert_eq!(ledger.alive(), ["lent"]);
    drop(lent);
    drop(kept.unwrap());
}

#[test]
fn a_clone_that_waits_for_its_clean_up_stays_a_guest() {
    handler! {
        #[modes(multi)]
        fn lend<'p, A>(lent: &'p Tracked) handles Tick: A -> A latent Wait {
            tick(), k => k.resume(lent, susp! {
                let held = (Reads(lent), lent.ledger.track("guest"));
                wait().await;
                drop(held);
            }),
        }

        #[modes(multi)]
        fn spare<A>() handles Wait: A -> A {
            wait(), k => {
                drop(k.clone());
                k.resume(pure(()))
            }
        }
    }

    let ledger = Ledger::default();
    let lent = ledger.track("lent");
    let body = susp!(in Wait, Pause, Tick; multi => {
        finally(tick(), pure(())).await;
        pause().await;
    });
    let step = body.handle(spare()).handle(steps()).allow::<Wait>();
    let step = step.handle(lend(&lent)).handle(no_wait()).run();
    assert_eq!(ledger.alive(), ["lent"]);
    drop(lent);
    drop(step);
}

/// The other continuation gets the address of the first only from the pool.
#[test]
fn an_answer_at_the_address_of_its_continuation_stays_a_guest() {
    type Slot<'a, R> = Rc<RefCell<Option<Susp<'a, (), R, Row![], Multi>>>>;

    handler! {
        #[modes(multi)]
        fn lend<'p, A>(lent: &'p Tracked) handles Tick: A -> A latent Show {
            tick(), k => k.resume(lent, susp! { show(lent).await }),
        }

        #[modes(multi)]
        fn waiting<'p, A>(lent: &'p u8) handles Tick: A -> A latent Wait {
            tick(), k => k.resume(lent, susp! { wait().await }),
        }

        #[modes(multi)]
        fn captor<A>() handles Yield<()>: A -> A {
            emit(_), k => susp! { k.resume(pure(())).await },
        }

        #[modes(multi)]
        fn stash<'a, R: 'a>(#[shared] slot: Slot<'a, R>) handles Wait: () -> () uses ..R within 'a {
            wait(), k => {
                *slot.borrow_mut() = Some(k.resume(pure(())));
                pure(())
            }
        }

        #[modes(multi)]
        fn swap(_same_size: usize) handles Show: () -> () uses Pause {
            show(value), k => {
                let held = (Reads(value), value.ledger.track("guest"));
                let body = susp!(move in Yield<()>, Tick, Wait, Pause; multi => {
                    tick().await;
                    pause().await;
                    drop(held);
                });
                let body = body.handle(captor()).handle(waiting(&0));
                let slot: Slot<'_, Row![Pause]> = Rc::default();
                drop(k);
                body.handle(stash(slot.clone())).handle(no_pause()).run();
                slot.take().unwrap()
            }
        }
    }

    let ledger = Ledger::default();
    let lent = ledger.track("lent");
    let body = susp!(in Show, Pause, Tick; multi => tick().await);
    let step = body.handle(swap(0)).handle(steps()).allow::<Show>();
    let step = step.handle(lend(&lent)).handle(no_show()).run();
    assert_eq!(ledger.alive(), ["lent"]);
    drop(lent);
    drop(step);
}

#[test]
fn a_host_does_not_drop_a_leaked_guest_that_borrows_from_another_host() {
    handler! {
        #[modes(multi)]
        fn lend<'p, A>(lent: &'p Tracked) handles Tick: A -> A latent Show {
            tick(), k => k.resume(lent, susp! {
                let body = susp!(in Yield<()>, Show; multi => show(lent).await);
                leak(body.handle(generator::step()).await);
            }),
        }

        #[modes(multi)]
        fn inner<'p, A>(own: &'p u8) handles Show: A -> A latent Yield<()> {
            show(value), k => k.resume(own, susp! {
                let held = (Reads(value), value.ledger.track("guest"));
                emit(()).await;
                drop(held);
            }),
        }
    }

    let ledger = Ledger::default();
    let lent = ledger.track("lent");
    let body = susp!(in Show, Yield<()>, Pause, Tick; multi => {
        tick().await;
        pause().await;
    });
    let step = body.handle(inner(&0)).handle(no_emit()).handle(steps()).allow::<Show>();
    let step = step.handle(lend(&lent)).handle(no_show()).run();
    drop(lent);
    drop(step);
    assert_eq!(ledger.alive(), ["guest"]);
}

#[test]
fn a_refused_answer_is_dropped_before_the_native_call_that_it_borrows_from() {
    #[effectful(Show)]
    async fn shows(ledger: &Ledger) {
        let local = ledger.track("local");
        show(&local).await;
    }

    handler! {
        fn host<'p, A>(ledger: &'p Ledger) handles Tick: A -> A latent Show {
            tick(), k => {
                pure(()).await;
                k.resume(ledger, susp! { shows(ledger).await })
            }
        }

        #[modes(multi)]
        fn late() handles Show: () -> () {
            show(value), _ => {
                let held = (Reads(value), value.ledger.track("answer"));
                susp! { drop(held) }
            }
        }
    }

    let ledger = Ledger::default();
    let body = susp!(in Show, Tick; multi => tick().await).handle(late()).into_once();
    assert_panics_with("has another mode", || body.handle(host(&ledger)).run());
    assert_eq!(ledger.dropped(), ["answer", "local"]);
}
