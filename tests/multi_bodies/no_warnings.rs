//! Code that is close to what gets a warning, and means what it does as an `async fn`.
#![deny(unfulfilled_lint_expectations)]

use crate::harness::{guard, later, note, now};
use hop::prelude::*;
use std::cell::Cell;
use std::rc::Rc;

#[test]
fn temporaries_that_are_consumed_or_only_own_memory() {
    check!({
        let words = ["a".to_owned(), "bc".to_owned()];
        later(guard("g").into_name().len() as i32).await;
        later(words.iter().map(|word| word.len() as i32).sum()).await;
        words.concat().trim().len() as i32 + now(4).await
    } => Some(7), "~g 1 3 4");
}

#[test]
fn temporaries_that_end_before_the_await_anyway() {
    check!({
        if guard("g").name == "g" {
            later(1).await;
        }
        now(2).await + guard("h").name.len() as i32
    } => Some(3), "~g 1 2 ~h");
}

#[test]
fn patterns_that_leave_no_destructor_unbound() {
    check!({
        for result in [Ok(guard("a")), Err(1)] {
            match std::convert::identity(result) {
                Ok(_kept) => later(1).await,
                Err(_) => later(2).await,
            };
        }
        match Some(guard("b")) {
            Some(_kept) => later(3).await,
            _ => later(4).await,
        }
    } => Some(3), "1 ~a 2 3 ~b");
}

#[test]
fn a_cloned_capture_that_shares_its_cell() {
    #[derive(Clone)]
    struct Counter(Rc<Cell<i32>>);

    check!({
        let counter = Counter(Rc::default());
        let shared = Rc::clone(&counter.0);
        let bump = move || shared.set(shared.get() + 1);
        susp! { counter.0.set(later(1).await); bump(); }.await;
        bump();
        counter.0.get()
    } => Some(3), "1");
}

#[test]
fn macros_that_are_in_sight_or_standard() {
    check!({
        macro_rules! show {
            ($value:expr) => {
                note($value)
            };
        }
        let n = 1;
        show!(n + 1);
        assert_eq!(later(n).await, 1);
        match now(n).await {
            1 => n,
            _ => unreachable!("{n}"),
        }
    } => Some(1), "2 1 1");
}

#[test]
fn a_macro_that_logs() {
    macro_rules! info {
        ($value:expr) => {
            note($value)
        };
    }

    #[effectful(; multi)]
    async fn work(n: i32) -> i32 {
        info!(n);
        pure(n).await
    }

    assert_eq!(work(1).run(), 1);
}

#[test]
fn a_compound_assignment_to_a_primitive() {
    check!({
        let mut totals = [0, 0];
        totals[note(1)] += later(2).await;
        totals
    } => Some([0, 2]), "2 1");
}

#[test]
fn a_closure_that_borrows_a_local_and_was_lent_before_the_await() {
    check!({
        let mut total = 0;
        let mut add = |n| total += n;
        (1..4).for_each(&mut add);
        later(total).await
    } => Some(6), "6");
}

#[test]
fn a_borrowed_temporary_is_still_coerced() {
    fn length(text: &str, parts: &[&str]) -> i32 {
        (text.len() + parts.len()) as i32
    }
    fn count(shown: &Vec<&dyn ToString>) -> i32 {
        Vec::len(shown) as i32
    }
    check!({
        let text = "a".to_owned();
        later(length(&Box::new(text.clone()), &[&text, "b"])).await
            + now(count(&vec![&1, &"b"])).await
    } => Some(5), "3 2");
}

#[test]
#[deny(unused_braces, clippy::unused_unit)]
#[allow(unreachable_code, unused_variables)]
#[allow(clippy::let_and_return, clippy::single_match, clippy::unit_arg)]
fn branches_that_give_nothing_or_only_jump() {
    check!({
        let () = std::convert::identity(match note(0) {
            0 => { later(1).await; }
            _ => {}
        });
        match note(2) {
            0 => { later(3).await; }
            _ => {}
        }
    } => Some(()), "0 1 2");
    check!({
        let never = match note(0) {
            0 => { later(1).await; return 2 }
            _ => return 3,
        };
        never
    } => Some(2), "0 1");
}
