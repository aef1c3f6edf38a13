use crate::harness::{Guard, Probe, fail, guard, later, note, notes, now, probe};
use hop::prelude::*;

#[test]
fn guards_live_to_the_end_of_their_scope() {
    check!({
        let _a = guard("a");
        {
            let _b = guard("b");
            later(1).await;
            let _c = guard("c");
            now(2).await;
            note("inner");
        }
        later(3).await;
        note("outer");
    } => Some(()), "1 2 inner ~c ~b 3 outer ~a");
}

#[test]
fn used_and_unused_variables_drop_in_one_order() {
    check!({
        let a = guard("a");
        let _b = guard("b");
        let c = guard("c");
        let _d = guard("d");
        later(1).await;
        c.touch();
        a.touch();
    } => Some(()), "1 c a ~d ~c ~b ~a");
}

#[test]
fn a_guard_outlives_its_last_use() {
    check!({
        let (a, b) = (guard("a"), guard("b"));
        a.touch();
        note(b.name);
        later(1).await;
        note("end");
    } => Some(()), "a b 1 end ~b ~a");
}

#[test]
fn a_shadowed_guard_lives_on() {
    check!({
        let _g = guard("a");
        let _g = guard("b");
        later(1).await;
    } => Some(()), "1 ~b ~a");
}

#[test]
fn what_is_moved_is_not_dropped_again() {
    check!({
        let (a, b) = (guard("a"), guard("b"));
        later(1).await;
        drop(a);
        later(2).await;
        note(b.into_name());
        later(3).await;
    } => Some(()), "1 ~a 2 ~b b 3");
}

#[test]
fn assignment_drops_the_old_value() {
    check!({
        let mut _g = guard("a");
        later(1).await;
        _g = guard("b");
        later(2).await;
    } => Some(()), "1 ~a 2 ~b");
}

#[test]
fn jumps_drop_the_scopes_that_they_leave() {
    check!({
        let _outer = guard("outer");
        for n in 0..3 {
            let _round = guard("round");
            if later(n).await == 0 {
                continue;
            }
            let _late = guard("late");
            later(9).await;
            break;
        }
        note("end");
    } => Some(()), "0 ~round 1 9 ~late ~round end ~outer");
}

#[test]
fn an_early_return_drops_in_order() {
    check!({
        let _a = guard("a");
        let b = guard("b");
        let _c = guard("c");
        later(1).await.checked_div(b.name.len() as i32 - 1)?;
        Some(later(2).await)
    } => Some(None), "1 ~c ~b ~a");
}

#[test]
fn a_dropped_continuation_drops_innermost_first() {
    check!({
        let _a = guard("a");
        let b = guard("b");
        later(1).await;
        b.touch();
        if note(true) {
            let _c = guard("c");
            fail().await;
        }
        drop(b);
    } => None::<()>, "1 b true fail ~c ~b ~a");
}

#[test]
fn an_operand_is_dropped_when_a_later_one_leaves() {
    check!({
        let pair = (guard("a"), later(1).await.checked_div(0)?, later(2).await);
        Some(pair.1)
    } => Some(None), "1 ~a");
}

#[test]
fn scopes_end_on_time_among_many_variables() {
    check!({
        let [_a, _b, _c, _d, _e, _f, _g, _h, _i, _j, _k, _l, _m, _n, _o, _p] = [0; 16];
        let [_a, _b, _c, _d, _e, _f, _g, _h, _i, _j, _k, _l, _m, _n, _o, _p] = [0; 16];
        for n in 0..2 {
            let _round = guard("round");
            {
                let _block = guard("block");
                later(n).await;
            }
            note("after");
        }
        note("end");
    } => Some(()), "0 ~block after ~round 1 ~block after ~round end");
}

#[test]
fn arguments_drop_as_in_a_plain_call() {
    macro_rules! run {
        ($mode:ident, $fails:expr) => {{
            #[effectful(Probe; $mode)]
            async fn body(_a: Guard, (_b, _c): (Guard, Guard), d: Guard, fails: bool) -> usize {
                let _e = guard("e");
                later(1).await;
                if fails {
                    fail().await;
                }
                d.name.len() + guard("temporary").name.len()
            }
            body(guard("a"), (guard("b"), guard("c")), guard("d"), $fails).handle(probe()).run();
            notes()
        }};
    }
    assert_eq!(run!(multi, true), run!(once, true));
    assert_eq!(run!(multi, false), run!(once, false));
}

#[test]
#[allow(unfulfilled_lint_expectations, reason = "this is what the warning is about")]
fn a_temporary_ends_before_the_next_await() {
    let (_, notes) = multi! { later(guard("t").name.len() as i32).await; };
    assert_eq!(notes, "~t 1");
}
