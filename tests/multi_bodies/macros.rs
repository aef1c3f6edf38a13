use crate::harness::{Probe, later, note, now, probe};
use hop::prelude::*;
use std::fmt::Write;

#[test]
fn formatting() {
    check!({
        let (name, width) = ("x".to_owned(), 3);
        let mut text = format!("{} {} {last}", note(1), later(2).await, last = note(3));
        write!(text, " {name}{}", now(4).await).unwrap();
        later(5).await;
        format!("{text} {{name}} {:>width$}", name)
    } => Some("1 2 3 x4 {name}   x".to_owned()), "1 2 3 4 5");
}

#[test]
fn vectors() {
    check!({ (vec![note(1), later(2).await], vec![note(3); now(2).await as usize]) }
        => Some((vec![1, 2], vec![3, 3])), "1 2 3 2");
}

#[test]
fn assertions_format_only_when_they_fail() {
    check!({
        assert!(later(1).await == 1);
        assert!(note(true), "{}", later(0).await);
        assert_eq!(note(2), later(2).await);
        assert_ne!(note(3), now(4).await, "{}", later(0).await);
    } => Some(()), "1 true 2 2 3 4");
}

#[test]
fn debug_assertions_follow_the_profile() {
    let expected = if cfg!(debug_assertions) { "1" } else { "" };
    check!({ debug_assert_eq!(later(1).await, 1) } => Some(()), expected);
}

#[test]
#[should_panic(expected = "assertion failed: later(1).await == 2")]
fn a_failed_assertion_shows_its_source() {
    susp!(in Probe; multi => assert!(later(1).await == 2)).handle(probe()).run();
}

#[test]
#[should_panic(expected = "assertion `left == right` failed: at 3\n  left: 1\n right: 2")]
fn a_failed_comparison_awaits_its_message() {
    susp!(in Probe; multi => assert_eq!(note(1), 2, "at {}", later(3).await)).handle(probe()).run();
}

#[test]
fn matches() {
    check!({
        let limit = 1;
        (matches!(later(1).await, 0 | 1), matches!(Some(2), Some(n) if now(n).await > limit))
    } => Some((true, true)), "1 2");
}

#[test]
fn jumps_in_arguments() {
    check!({
        let mut seen = Vec::new();
        for n in 0..3 {
            seen.push(format!("{}", if later(n).await == 1 { continue } else { n }));
            seen.push(format!("{}", if n == 2 { break } else { 9 }));
        }
        seen.concat()
    } => Some("092".to_owned()), "0 1 2");
}

#[test]
fn an_unknown_macro_keeps_its_variables_alive() {
    macro_rules! length {
        (of $text:ident) => {
            $text.len()
        };
    }
    check!({
        let text = "abc".to_owned();
        later(1).await;
        length!(of text)
    } => Some(3), "1");
}

#[test]
fn a_local_macro_sees_its_variables_after_an_await() {
    check!({
        let mut count = 0;
        macro_rules! bump {
            () => {
                count += 1
            };
        }
        bump!();
        later(1).await;
        bump!();
        later(2).await;
        count
    } => Some(2), "1 2");
}

#[test]
fn a_suspension_in_arguments_is_a_body_of_its_own() {
    check!({
        let n = later(1).await;
        let mut all = vec![susp! { now(2).await }];
        n + all.remove(0).await
    } => Some(3), "1 2");
}

#[test]
fn debugging() {
    check!({ dbg!(note(1), later(2).await) } => Some((1, 2)), "1 2");
}
