//! The programs of [`borrows`](crate::borrows), with `finally` and `cancel`. So clean-up is cloned, kept,
//! run by handlers that borrow, and reached from native calls.

use crate::borrows::grammar::{Fate, Grammar, Kind, Program};
use crate::branches::EXPLAINED;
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

fn campaign(is_tidy: bool, run: fn(Program)) {
    let run = |program: Program| {
        // Without a keeper or a leak, only its own clause drops a continuation.
        IS_ORDERLY.set(program.has_only(|kind| match kind {
            Kind::Under(plan) => plan.fate != Fate::Leak,
            other => other != Kind::Keep,
        }));
        run(program);
    };
    crate::borrows::campaign(Grammar { is_tidy, has_clean_up: true }, run, EXPLAINED);
}

macro_rules! suite {
    ($mode:ident, $Mode:ident) => {
        use super::{Family, campaign};
        use std::rc::Rc;

        crate::borrows::interpreter::interpreter!($mode, $Mode);

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn guarded<'a, 'k>(node: Program, env: Env<'a, 'k, $Mode>) {
            let family = Rc::new(Family::default());
            let body = susp! {
                call(Box::new((node.part(0), env.clone()))).await;
                family.values.update(|values| values + 1);
            };
            let clean_up = susp! {
                family.clean_ups.update(|clean_ups| clean_ups + 1);
                call(Box::new((node.part(1), env.clone()))).await;
            };
            hop::finally(body, clean_up).await;
        }

        fn cancel<T, E>(rest: Susp<'_, T, E, Row![], $Mode>) -> Susp<'_, (), E, Row![], $Mode> {
            rest.cancel()
        }

        #[test]
        fn tidy() {
            campaign(true, run);
        }

        #[test]
        fn wild() {
            campaign(false, run);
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
