//! Calls poll their children directly, up to some depth. A clause must not free a frame whose
//! `poll` is still on the native stack, so each test tries the depths around that limit.

use crate::common::*;
use crate::ledger::Ledger;
use hop::prelude::*;

effect! {
    End {
        fn ignore();
        fn discard();
        fn ignore_after_asking();
        fn leave();
        fn resume_and_go_on();
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn ends() handles End: u32 -> u32 uses Ask {
        ignore(), _ => pure(1000),
        discard(), k => {
            drop(k);
            pure(2000)
        }
        ignore_after_asking(), _ => {
            let n = ask().await;
            pure(n)
        }
        leave(), k => k.resume(susp! { escape(pure(4000)).await }),
        resume_and_go_on(), k => pure(k.resume(pure(())).await + 5000),
    }
}

macro_rules! suite {
    ($mode:ident) => {
        type Body<'a> = Susp<'a, (), Row![End], Row![], Mode>;

        #[effectful(End; $mode)]
        async fn descend(ledger: &Ledger, depth: u32, last: Body<'static>) -> u32 {
            let _guard = ledger.track(if depth == 0 { "innermost" } else { "call" });
            if depth == 0 {
                last.await;
                return 0;
            }
            descend(ledger, depth - 1, last).await + 1
        }

        fn at_each_depth(last: fn() -> Body<'static>, expected: fn(u32) -> u32) {
            for depth in 0..80 {
                let ledger = Ledger::default();
                let body = descend(&ledger, depth, last()).allow::<Ask>();
                assert_eq!(body.handle(ends()).handle(answer(3000)).run(), expected(depth));
                assert_eq!(ledger.dropped()[0], "innermost");
                ledger.assert_each_dropped_once();
            }
        }

        #[test]
        fn a_clause_does_not_resume() {
            at_each_depth(|| ignore().widen(), |_| 1000);
        }

        #[test]
        fn a_clause_drops_its_continuation() {
            at_each_depth(|| discard().widen(), |_| 2000);
        }

        #[test]
        fn a_clause_performs_an_effect_and_does_not_resume() {
            at_each_depth(|| ignore_after_asking().widen(), |_| 3000);
        }

        #[test]
        fn a_resumption_escapes() {
            at_each_depth(|| leave().widen(), |_| 4000);
        }

        #[test]
        fn a_clause_runs_the_body_to_its_end() {
            at_each_depth(|| resume_and_go_on().widen(), |depth| 5000 + depth);
        }
    };
}

in_modes!(suite: once, sendable, multi);
