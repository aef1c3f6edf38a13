//! A borrow can reach a resumption after it has started. It still cannot be read once it has ended.

use crate::common::*;
use crate::ledger::{Ledger, Tracked};
use hop::prelude::*;
use std::cell::Cell;
use std::rc::Rc;

const OUTSIDE: &str = "run it outside that handler";

effect! {
    Tick { fn tick(); }
    Detour { fn detour(); }
    Show { fn show(value: &Tracked); }
}

handler! {
    #[modes(once, multi)]
    fn no_tick<A>() handles Tick: A -> A { tick(), k => k.resume(pure(())) }

    #[modes(multi)]
    fn no_detour<A>() handles Detour: A -> A { detour(), k => k.resume(pure(())) }

    #[modes(multi)]
    fn no_show<A>() handles Show: A -> A { show(_), k => k.resume(pure(())) }
}

#[test]
fn through_a_cell_that_the_answer_is_put_in() {
    handler! {
        fn remember<'b>() handles Tick: &'b Tracked -> &'b Tracked latent Pause {
            tick(), k => {
                let last = Rc::new(Cell::new(None::<&Tracked>));
                let seen = last.clone();
                let answer = k.resume(susp! {
                    pause().await;
                    seen.get().map(Tracked::name);
                }).await;
                last.set(Some(answer));
                pure(answer)
            }
        }
    }

    let (ledger, mut kept) = (Ledger::default(), None);
    {
        let short = ledger.track("short");
        let generator = susp!(in Pause, Tick => tick().await).handle(steps());
        let body = susp!(in Tick, Pause => {
            kept = Some(generator.await.paused());
            &short
        });
        body.handle(remember()).handle(steps()).run().done();
    }
    assert_panics_with(OUTSIDE, || kept.unwrap().handle(no_tick()).run());
    ledger.assert_each_dropped_once();
}

#[test]
fn through_a_handler_that_is_slid_under_it() {
    handler! {
        #[modes(multi)]
        fn lend<'b, A>(lent: &'b Tracked) handles Tick: A -> A latent Detour, Show {
            tick(), k => k.resume(lent, susp! { detour().await; show(lent).await }),
        }

        #[modes(multi)]
        fn rehandle() handles Detour: () -> () uses Show, Pause {
            detour(), k => k.resume(pure(())).handle(late()),
        }

        #[modes(multi)]
        fn late() handles Show: () -> () uses Pause {
            show(value), _ => susp! { pause().await; value.name(); },
        }
    }

    let ledger = Ledger::default();
    let rest: Rest<'static, (), Row![Tick, Show], Multi> = {
        let short = ledger.track("short");
        let body = susp!(in Detour, Pause, Tick, Show; multi => tick().await)
            .handle(rehandle())
            .handle(steps());
        body.allow::<Detour>()
            .handle(lend(&short))
            .handle(no_detour())
            .handle(no_show())
            .run()
            .paused()
    };
    assert_panics_with(OUTSIDE, || rest.clone().handle(no_tick()).handle(no_show()).run());
    assert_panics_with(OUTSIDE, || rest.handle(no_tick()).handle(no_show()).run());
    ledger.assert_each_dropped_once();
}
