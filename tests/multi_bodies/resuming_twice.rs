use crate::harness::{Choice, all, flip, guard, note, notes};
use hop::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[test]
fn each_resumption_has_its_own_variables() {
    let body = susp!(in Choice; multi => {
        let mut path = note("start").to_owned();
        for step in ['a', 'b'] {
            path.push(if flip().await { step } else { '-' });
        }
        path
    });
    assert_eq!(body.handle(all()).run(), ["startab", "starta-", "start-b", "start--"]);
    assert_eq!(notes(), "start");
}

#[test]
fn earlier_operands_are_not_evaluated_again() {
    let body = susp!(in Choice; multi => (note("once").to_owned(), flip().await));
    assert_eq!(body.handle(all()).run(), [("once".into(), true), ("once".into(), false)]);
    assert_eq!(notes(), "once");
}

#[test]
fn recursion() {
    #[effectful(Choice; multi)]
    async fn bits(count: u32) -> u32 {
        if count == 0 { 0 } else { bits(count - 1).await * 2 + u32::from(!flip().await) }
    }
    assert_eq!(bits(3).handle(all()).run(), [0, 1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn a_panic_in_one_resumption_drops_the_others() {
    let body = susp!(in Choice; multi => {
        let _held = guard("held");
        assert!(!flip().await);
    });
    assert!(catch_unwind(AssertUnwindSafe(|| body.handle(all()).run())).is_err());
    assert_eq!(notes(), "~held");
}
