//! The programs of [`borrows`](crate::borrows), with `finally` and `cancel`. So clean-up is cloned, kept,
//! run by handlers that borrow, and reached from native calls. The tests with namesakes add the handlers
//! of [`fetching`](crate::fetching).

use crate::borrows::env::place;
use crate::borrows::grammar::{Fate, Grammar, Kind, Program};
use crate::branches::EXPLAINED;
use crate::campaign::Tally;
use crate::fetching::{FETCHED, REFUSED};
use crate::registry::require;
use std::cell::Cell;
use std::thread::panicking;

thread_local!(static IS_ORDERLY: Cell<bool> = const { Cell::new(false) });

/// One `finally` and all its clones.
#[derive(Default)]
struct Family {
    values: Cell<u32>,
    clean_ups: Cell<u32>,
}

impl Drop for Family {
    fn drop(&mut self) {
        let (values, clean_ups) = (self.values.get(), self.clean_ups.get());
        require(clean_ups >= values, "a resumption gave a value without clean-up");
        require(clean_ups > 0 || !IS_ORDERLY.get() || panicking(), "a clean-up was skipped");
    }
}

fn campaign(is_tidy: bool, has_namesakes: bool, run: fn(Program)) -> Tally {
    let run = |program: Program| {
        // Without a keeper or a leak, only its own clause drops a continuation.
        IS_ORDERLY.set(program.has_only(|kind| match kind {
            Kind::Under(plan) => plan.fate != Fate::Leak,
            other => other != Kind::Keep,
        }));
        run(program);
    };
    let explained = [EXPLAINED, if has_namesakes { &[REFUSED] } else { &[] }].concat();
    let grammar = Grammar { is_tidy, has_clean_up: true, has_namesakes };
    let tally = crate::borrows::campaign(grammar, run, &explained);
    tally.assert_seen(place::CLEAN_UP);
    tally
}

macro_rules! suite {
    ($mode:ident, $Mode:ident) => {
        use super::{FETCHED, Family, REFUSED, campaign};
        use std::rc::Rc;

        crate::borrows::interpreter::interpreter!($mode, $Mode);
        crate::fetching::fetching!($mode, $Mode);

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn guarded<'a, 'k>(node: Program, env: Env<'a, 'k, $Mode>) {
            let family = Rc::new(Family::default());
            let body = susp! {
                call(Box::new((node.part(0), env.clone()))).await;
                family.values.update(|values| values + 1);
            };
            let clean_up = susp! {
                family.clean_ups.update(|clean_ups| clean_ups + 1);
                call(Box::new((node.part(1), env.at(place::CLEAN_UP)))).await;
            };
            hop::finally(body, clean_up).await;
        }

        fn cancel<T, E>(rest: Susp<'_, T, E, Row![], $Mode>) -> Susp<'_, (), E, Row![], $Mode> {
            rest.cancel()
        }

        #[test]
        fn tidy() {
            campaign(true, false, run);
        }

        #[test]
        fn wild() {
            campaign(false, false, run);
        }

        #[test]
        fn wild_with_namesakes() {
            let tally = campaign(false, true, run);
            tally.assert_seen(FETCHED);
            tally.assert_seen(REFUSED);
        }
    };
}

mod once {
    suite!(once, Once);
    crate::borrows::modes::single_shot!(once, Once);

    #[effectful(Tick, Tock, Show, Scope, Pause)]
    async fn switch(node: Program, loan: Loan<'_>) {
        guest(node.part(0), loan).await;
    }
}

mod multi {
    suite!(multi, Multi);
    crate::borrows::modes::multi_shot!();
}
