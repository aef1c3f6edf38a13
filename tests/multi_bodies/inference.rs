//! Types are expected, coerced and inferred as in the source.

use crate::harness::{Probe, fail, later, now, probe};
use hop::prelude::*;
use std::fmt::Display;
use std::rc::Rc;
use std::str::FromStr;

fn pair<T>(first: T, _: i32) -> T {
    first
}

#[test]
fn branches_get_the_expected_type() {
    fn length(bytes: Option<&[u8]>, extra: i32) -> i32 {
        bytes.map_or(0, <[u8]>::len) as i32 + extra
    }
    check!({
        let in_condition = length(Some(if later(1).await == 1 { b"yes" } else { b"no" }), 0);
        let in_branch = length(if in_condition == 3 { now(2).await; Some(b"four") } else { Some(&[]) }, 0);
        let before = length(Some(if in_branch == 4 { b"a" } else { b"bb" }), later(3).await);
        let shown = pair::<Rc<dyn Display>>(
            match before {
                0 => fail().await,
                4 => Rc::new(later(4).await),
                _ => Rc::new("text"),
            },
            later(5).await,
        );
        (in_condition, in_branch, before, shown.to_string())
    } => Some((3, 4, 4, "4".to_owned())), "1 2 3 4 5");
}

#[test]
fn branches_get_a_common_type() {
    check!({
        let function = if now(1).await == 1 { later(2).await; i32::abs } else { i32::signum };
        let text = 'found: {
            if later(3).await == 0 {
                break 'found "literal";
            }
            Box::leak(Box::new("leaked".to_owned())).as_str()
        };
        (function(-2), text)
    } => Some((2, "leaked")), "1 2 3");
}

#[test]
fn a_closure_gets_its_signature() {
    fn apply(function: impl Fn(&str) -> usize, n: i32) -> usize {
        function(" ab ") + n as usize
    }
    check!({
        let extra = 10;
        let moving = apply(move |text| text.trim().len() + extra, later(1).await);
        let boxed = pair::<Box<dyn Fn(&str) -> usize>>(Box::new(|text| text.len() + 1), later(2).await)("a");
        let chosen = pair::<fn(&str) -> usize>(
            if boxed == 2 { later(3).await; |text| text.len() * 2 } else { str::len },
            0,
        );
        (moving, boxed, chosen("abc"))
    } => Some((13, 2, 6)), "1 2 3");
}

#[test]
fn a_constant_is_promoted() {
    const STEP: i32 = 2;
    check!({
        let sum = pair::<&'static i32>(&(1 + STEP), later(1).await);
        let list = pair::<&'static [Option<i32>]>(&[Some(-1), None], later(2).await);
        (sum, list)
    } => Some((&3, &[Some(-1), None][..])), "1 2");
}

#[test]
fn an_earlier_branch_tells_a_later_one_a_type() {
    check!({
        let (mut stack, mut last) = (Vec::new(), None);
        let mut total = 0;
        for step in 0..4 {
            if step == 0 {
                stack.push(later(-7).await);
            } else if step == 1 {
                total += stack.pop().unwrap().abs();
            }
            match step {
                2 => last = Some(later(2).await),
                3 => total += last.unwrap().pow(2),
                _ => {}
            }
        }
        total
    } => Some(11), "-7 2");
}

#[test]
fn a_local_may_have_a_type_that_no_argument_has() {
    #[effectful(Probe; multi)]
    async fn parse<T: Clone + FromStr>(text: &str) -> Option<T> {
        let value = text.parse().ok();
        later(0).await;
        value
    }
    assert_eq!(parse("4").handle(probe()).run(), Some(Some(4)));
}

#[test]
fn a_guard_may_bind() {
    check!({
        let mut seen = Vec::new();
        for n in 0..3 {
            seen.push(match n {
                n if let Some(mut part) = 6_i32.checked_div(later(n).await) && part > 3 => {
                    part += now(10).await;
                    part
                }
                _ => 0,
            });
        }
        seen
    } => Some(vec![0, 16, 0]), "0 1 10 2");
}
