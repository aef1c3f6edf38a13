use crate::harness::{fail, later, note, now};
use std::fmt::Display;

#[test]
fn if_chains() {
    check!({
        let mut seen = Vec::new();
        for n in 0..3 {
            seen.push(if now(n).await == 0 {
                later(10).await
            } else if later(n).await == 1 {
                20
            } else {
                now(30).await
            });
        }
        seen
    } => Some(vec![10, 20, 30]), "0 10 1 1 2 2 30");
}

#[test]
fn let_chains_stop_at_the_first_failure() {
    check!({
        let mut total = 0;
        for n in [None, Some(1), Some(2)] {
            if let Some(n) = n
                && later(n).await > 1
                && let Ok(n) = u8::try_from(later(n * 10).await)
            {
                total += now(n.into()).await;
            } else {
                note("no");
            }
        }
        total
    } => Some(20), "no 1 no 2 20 20");
}

#[test]
fn lazy_operators() {
    check!({
        let a = later(1).await == 0 && later(2).await == 2;
        let b = later(3).await == 3 || later(4).await == 4;
        let c = a || later(5).await == 5 && note(true);
        (a, b, c)
    } => Some((false, true, true)), "1 3 5 true");
}

#[test]
fn guards_that_await_leave_the_scrutinee_to_later_arms() {
    check!({
        let mut seen = Vec::new();
        for word in ["", "a", "bb", "ccc"] {
            seen.push(match word.chars().next().map(|_| word.to_owned()) {
                None => "none".to_owned(),
                Some(s) if later(s.len() as i32).await == 1 => s + "!",
                Some(s) if s == "bb" => s,
                Some(s) if now(0).await == 0 && s.len() > 5 => s,
                Some(s) => format!("{s}{}", later(9).await),
            });
        }
        seen.join(",")
    } => Some("none,a!,bb,ccc9".to_owned()), "1 2 3 0 9");
}

#[test]
fn guards_that_await_on_a_borrowed_scrutinee() {
    check!({
        let pairs = [(1, 2), (3, 4)];
        match &pairs[note(1)] {
            (a, _) if later(*a).await == 1 => 0,
            (_, b) => *b,
        }
    } => Some(4), "1 3");
}

#[test]
fn while_loops() {
    check!({
        let mut stack = vec![1, 2];
        while let Some(top) = stack.pop() {
            let mut n = 0;
            while later(n).await < top {
                n += 1;
            }
        }
        stack.len()
    } => Some(0), "0 1 2 0 1");
}

#[test]
fn labels_and_break_values() {
    check!({
        let mut round = 0;
        'outer: loop {
            round += 1;
            for n in 0..5 {
                if n == 0 {
                    continue;
                }
                for _ in 0..1 {
                    if n > round {
                        continue 'outer;
                    }
                }
                if later(n).await == 2 {
                    break 'outer now(round * 100).await;
                }
            }
        }
    } => Some(200), "1 1 2 200");
}

#[test]
fn labelled_blocks() {
    check!({
        let found = 'search: {
            if later(1).await == 0 {
                break 'search 0;
            }
            if now(2).await == 2 {
                break 'search later(3).await;
            }
            4
        };
        found + 1
    } => Some(4), "1 2 3");
}

#[test]
fn let_else() {
    check!({
        let Some(a) = later(1).await.checked_add(1) else { return now(0).await };
        let Some(b) = a.checked_div(0) else {
            later(2).await;
            fail().await;
        };
        b
    } => None::<i32>, "1 2 fail");
}

#[test]
fn question_marks_and_returns() {
    check!({
        let a = Some(later(1).await)?;
        if a == 0 {
            return Some(0);
        }
        Some(later(2).await.checked_div(now(0).await)? + later(3).await)
    } => Some(None), "1 2 0");
}

#[test]
fn a_macro_may_return() {
    macro_rules! ensure {
        ($condition:expr) => {
            if !$condition {
                return Err("no");
            }
        };
    }
    check!({
        let n = later(1).await;
        ensure!(n == 2);
        Ok(later(n).await)
    } => Some(Err("no")), "1");
}

#[test]
fn an_operation_that_never_returns_fits_any_type() {
    check!({
        let a: String = if now(1).await == 1 { "a".into() } else { fail().await };
        let b = match later(2).await {
            0 => {
                now(0).await;
                fail().await;
            }
            n => n,
        };
        format!("{a}{b}")
    } => Some("a2".to_owned()), "1 2");
}

#[test]
fn branches_coerce_to_the_declared_type() {
    check!({
        let shown: Box<dyn Display> =
            if later(1).await == 1 { Box::new(now(2).await) } else { Box::new("text") };
        let text = shown.to_string();
        drop(shown);
        text
    } => Some("2".to_owned()), "1 2");
}

#[test]
#[allow(clippy::items_after_statements)]
fn items_keep_their_scope() {
    fn which() -> i32 {
        1
    }
    check!({
        let a = later(which()).await;
        let b = {
            let b = later(which()).await;
            fn which() -> i32 {
                LIMIT
            }
            b + which()
        };
        const LIMIT: i32 = 2;
        (a, b, later(which()).await)
    } => Some((1, 4, 1)), "1 2 1");
}

#[test]
fn long_bodies_resume_at_the_right_place() {
    check!({
        let mut total = 0;
        for round in 0..2 {
            total += later(1).await + later(2).await + later(3).await + later(4).await;
            total += later(1).await + later(2).await + later(3).await + later(4).await;
            if round == 0 {
                continue;
            }
            total += later(1).await + later(2).await + later(3).await + later(4).await;
            total += later(1).await + later(2).await + later(3).await + later(4).await;
            total += later(1).await + later(2).await + later(3).await + later(4).await;
        }
        total
    } => Some(70), ["1 2 3 4"; 7].join(" "));
}

#[test]
#[allow(unsafe_code)]
fn unsafe_blocks() {
    check!({
        // SAFETY: the sum is 3.
        unsafe { later(1).await.unchecked_add(now(2).await).unchecked_add(later(0).await) }
    } => Some(3), "1 2 0");
}

#[test]
fn cfg_may_remove_a_jump_or_choose_the_value() {
    check!({
        for n in 0..2 {
            #[cfg(false)]
            return 0;
            #[cfg(false)]
            break;
            if note(true) {
                later(n).await;
            }
        }
        #[cfg(true)]
        {
            1
        }
        #[cfg(false)]
        {
            2
        }
    } => Some(1), "true 0 true 1");
}

#[test]
fn a_guard_that_awaits_is_tried_for_each_alternative() {
    check!({
        match (1, 2) {
            (n, _) | (_, n) if later(n).await == 2 => n * 10,
            _ => 0,
        }
    } => Some(20), "1 2");
    check!({
        match ([1, 1], 5) {
            ([1, _] | [_, 1], n @ (5 | 6)) if now(n).await == 0 => 1,
            _ => 0,
        }
    } => Some(0), "5 5");
}
