//! A handler that borrows may stand outside one that keeps its continuation.

use crate::common::*;
use crate::ledger::{Ledger, Tracked, Witness, leak};
use hop::prelude::*;

handler! {
    #[modes(once, sendable, multi)]
    fn watching<'b, A>(lent: &'b Tracked) handles Scope: A -> A {
        scoped(body), k => k.resume(lent, susp! {
            let _guest = lent.ledger.track("guest");
            let value = body.await;
            lent.name();
            value
        }),
    }

    /// It captures, and resumes with nothing but its argument.
    #[modes(once, sendable, multi)]
    fn counting<A>() handles Scope: A -> A {
        scoped(body), k => {
            let answer = k.resume(susp! { body.await }).await;
            pure(answer)
        }
    }
}

macro_rules! suite {
    ($mode:ident) => {
        fn generator(ledger: &Ledger) -> Rest<'static, u32, Row![Scope], Mode> {
            let ledger = ledger.clone();
            let body = susp!(move in Pause, Scope; $mode => {
                let _site = ledger.track("site");
                scoped(susp! { pause().await; pause().await; 7 }).await
            });
            body.handle(steps())
        }

        #[test]
        fn the_guest_runs_to_its_end_inside_its_host() {
            let ledger = Ledger::default();
            let (lent, start) = (ledger.track("lent"), generator(&ledger));
            let consumer = susp!(in Scope; $mode => start.await.paused().await.paused().await.done());
            assert_eq!(consumer.handle(watching(&lent)).run(), 7);
            assert_eq!(ledger.alive(), ["lent"]);
        }

        #[test]
        fn it_is_dropped_in_order_inside_its_host() {
            let ledger = Ledger::default();
            let (lent, start) = (ledger.track("lent"), generator(&ledger));
            let consumer = susp!(in Scope; $mode => drop(start.await));
            consumer.handle(watching(&lent)).run();
            assert_eq!(ledger.alive(), ["lent"]);
            assert!(ledger.dropped().ends_with(&["guest", "site"]));
        }

        #[test]
        fn it_is_dropped_with_a_paused_host() {
            let ledger = Ledger::default();
            let (lent, start) = (ledger.track("lent"), generator(&ledger));
            let consumer = susp!(in Scope, Pause; $mode => {
                let step = start.await;
                pause().await;
                drop(step);
            });
            drop(consumer.handle(watching(&lent)).handle(steps()).run());
            assert_eq!(ledger.alive(), ["lent"]);
        }

        #[test]
        fn a_host_that_ends_drops_its_guest_and_leaves_the_rest() {
            let ledger = Ledger::default();
            let lent = ledger.track("lent");
            let rest = generator(&ledger).handle(watching(&lent)).run().paused();
            assert_eq!(ledger.alive(), ["lent", "site"]);
            drop(lent);
            drop(try_clone(&rest));
            assert_panics_with("run it outside that handler", || rest.handle(inline()).run());
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn a_resumption_of_only_its_argument_outlasts_a_capturing_host() {
            let ledger = Ledger::default();
            let step = |rest: Rest<'static, u32, Row![Scope], Mode>| rest.handle(counting()).run();
            assert_eq!(step(step(step(generator(&ledger)).paused()).paused()).done(), 7);
            ledger.assert_each_dropped_once();
        }
    };
}

in_modes!(suite: once, sendable, multi);

#[test]
fn a_host_does_not_drop_a_leaked_guest_whose_call_site_may_be_gone() {
    let ledger = &Ledger::default();
    let lent = ledger.track("lent");
    let consumer = susp!(in Scope => {
        let local = ledger.track("local");
        let body = susp!(in Pause, Scope => {
            let witness = Witness::of(&local);
            scoped(susp! { pause().await; drop(witness) }).await
        });
        leak(body.handle(steps()).await);
    });
    consumer.handle(watching(&lent)).run();
    assert_eq!(ledger.alive(), ["lent", "witness", "guest"]);
}

#[test]
fn a_clone_inside_the_host_has_a_guest_of_its_own() {
    let ledger = &Ledger::default();
    let lent = ledger.track("lent");
    let consumer = susp!(in Scope; multi => {
        let rest = susp!(in Pause, Scope => scoped(susp! { pause().await; 1 }).await).handle(steps()).await.paused();
        let first = rest.clone().await.done();
        first + rest.await.done()
    });
    assert_eq!(consumer.handle(watching(&lent)).run(), 2);
    assert_eq!(ledger.alive(), ["lent"]);
}

/// Neither a clone of a handler nor an earlier choice makes its resumptions count as borrowing.
#[test]
fn cloning_a_host_changes_nothing_for_its_guests() {
    use hop::effects::nondet::{self, NonDet, flip};

    let body = susp!(in Scope, NonDet; multi => {
        flip().await;
        susp!(in Pause, Scope => scoped(susp! { pause().await; 7 }).await).handle(steps()).await
    });
    let body = body.handle(inline());
    drop(body.clone());
    let finish =
        |step: Step<'static, u32, Row![Scope], Multi>| step.paused().handle(inline()).run().done();
    assert!(body.handle(nondet::all()).run().into_iter().map(finish).eq([7, 7]));
}

/// It has no parameters, but gets a borrow from an effect that it knows only as `..R`.
#[test]
fn a_handler_that_borrows_through_its_row_variable_is_a_host() {
    use hop::effects::{Reader, reader};

    trait Source: Sized {
        type Text: ToString;

        fn text<'a>() -> Susp<'a, Self::Text, Self>
        where
            Self: 'a;
    }

    impl<T: ToString + Clone> Source for Row![Reader<T>] {
        type Text = T;

        fn text<'a>() -> Susp<'a, T, Self>
        where
            Self: 'a,
        {
            reader::ask().widen()
        }
    }

    handler! {
        fn measuring<A, R: Source>() handles Ask: A -> A uses Pause, ..R {
            ask(), k => {
                let text = R::text().await;
                k.resume(susp!(move => { pause().await; text.to_string().len() as u32 }))
            }
        }

        fn unpaused<A>() handles Pause: A -> A {
            pause(), k => k.resume(pure(())),
        }
    }

    fn paused<T: ToString + Clone>(text: T) -> Rest<'static, u32, Row![Ask], Once> {
        let inner = susp!(in Pause, Ask => ask().await).handle(steps());
        let body = susp!(move in Ask, Pause, Reader<T> => inner.await);
        body.handle(measuring()).handle(unpaused()).handle(reader::with(text)).run().paused()
    }

    assert_eq!(paused(String::from("owned")).handle(answer(0)).run().done(), 5);
    let rest = paused(String::from("lent").as_str());
    assert_panics_with("outside", || rest.handle(answer(0)).run());
}

/// Dropping the kept guest asks which frames are held, and some of those have been freed since the panic.
#[test]
fn a_kept_guest_is_dropped_while_a_destructor_above_it_panics() {
    struct Bomb;

    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("the bomb");
        }
    }

    #[effectful(Pause)]
    async fn dig(depth: u32, _kept: Option<Rest<'static, (), Row![Scope], Once>>) {
        if depth > 0 {
            return dig(depth - 1, None).await;
        }
        let _bomb = Bomb;
        pause().await;
    }

    let ledger = &Ledger::default();
    let lent = ledger.track("lent");
    let consumer = susp!(in Scope => {
        let kept = susp!(in Pause, Scope => scoped(pause()).await).handle(steps()).await.paused();
        let paused = dig(2, Some(kept)).handle(steps()).run();
        assert_panics_with("the bomb", || drop(paused));
    });
    consumer.handle(watching(&lent)).run();
    assert_eq!(ledger.alive(), ["lent"]);
}
