use crate::harness::{Probe, fail, guard, later, note, notes, now, probe};
use hop::prelude::*;

struct Unique(i32);

fn consume(Unique(n): Unique) -> i32 {
    n
}

#[test]
fn shadowed_variables_come_back() {
    check!({
        let x = "outer".to_owned();
        let inner = {
            let x = x.len();
            let y = match later(1).await {
                x @ 1 => later(x + 1).await + x,
                _ => 0,
            };
            (x, y)
        };
        (x, inner)
    } => Some(("outer".to_owned(), (5, 3))), "1 2");
}

#[test]
fn names_that_differ_only_in_hygiene_stay_apart() {
    macro_rules! with_theirs {
        ($theirs:ident) => {
            check!({
                let $theirs = 1;
                let x = 2;
                later(0).await;
                ($theirs, x)
            } => Some((1, 2)), "0")
        };
    }
    with_theirs!(x);
}

#[test]
fn deferred_initialisation() {
    check!({
        let (a, mut b);
        let c: u8;
        if later(1).await == 1 {
            a = "one".to_owned();
            b = now(2).await;
        } else if note(true) {
            a = String::new();
            b = 0;
        } else {
            fail().await;
        }
        c = later(3).await.try_into().unwrap();
        b += later(4).await;
        (a, b, c.count_ones())
    } => Some(("one".to_owned(), 6, 2)), "1 2 3 4");
}

#[test]
fn what_is_moved_before_an_await_need_not_be_clone() {
    check!({
        let mut unique = Unique(1);
        let mut total = 0;
        while total < 3 {
            total += later(consume(unique)).await;
            unique = Unique(2);
        }
        total += consume(unique) - 2;
        let last = if total == 3 { Unique(later(4).await) } else { Unique(0) };
        later(consume(last)).await
    } => Some(4), "1 2 4 4");
}

#[test]
#[allow(clippy::semicolon_if_nothing_returned)]
fn a_branch_that_never_returns_may_move_what_others_need() {
    check!({
        let word = "word".to_owned();
        if later(1).await == 0 {
            drop(word);
            fail().await;
        }
        if now(2).await == 0 {
            note(word.into_bytes().len());
            fail().await
        }
        word
    } => Some("word".to_owned()), "1 2");
}

#[test]
fn a_copy_that_is_passed_on_is_still_saved() {
    check!({
        let n = note(7);
        if n > 0 {
            later(n).await;
        }
        n
    } => Some(7), "7 7");
}

#[test]
fn borrows_that_are_over_do_not_count() {
    check!({
        let mut numbers = vec![1, 2];
        let first = &numbers[0];
        note(format!("{first}"));
        let last = &mut numbers[1];
        *last += 1;
        later(0).await;
        numbers
    } => Some(vec![1, 3]), "1 0");
}

#[test]
fn a_borrow_may_pass_a_branch_that_leaves() {
    check!({
        let numbers = vec![1, 2];
        let mut total = 0;
        for n in &numbers {
            if *n > 5 {
                return later(*n).await;
            }
            total += n;
        }
        later(total).await
    } => Some(3), "3");
}

#[test]
fn a_variable_may_borrow_again_after_an_await() {
    check!({
        let words = ["a".to_owned(), "bb".to_owned()];
        let mut word = &words[0];
        later(word.len() as i32).await;
        word = &words[1];
        word.len()
    } => Some(2), "1");
}

#[test]
fn closures_are_variables_too() {
    check!({
        let mut count = 0;
        let mut next = move || {
            count += 1;
            count
        };
        later(next()).await;
        later(next()).await
    } => Some(2), "1 2");
}

#[test]
fn cfg_may_remove_a_variable() {
    #[effectful(Probe; multi)]
    async fn body(#[cfg(false)] absent: i32, #[cfg(true)] present: i32) -> i32 {
        #[cfg(true)]
        let either = "on".to_owned();
        #[cfg(false)]
        let either = 0;
        #[cfg(false)]
        let _never = guard("never");
        #[cfg(true)]
        let _kept = guard("kept");
        later(1).await;
        #[cfg(false)]
        note(absent);
        note(either);
        present
    }
    assert_eq!(body(2).handle(probe()).run(), Some(2));
    assert_eq!(notes(), "1 on ~kept");
}

#[test]
fn what_looks_like_a_borrow_of_a_local_may_be_none() {
    effect! { Measure { fn measure(text: &str) -> usize; } }
    handler! {
        #[modes(multi)]
        fn measuring<A>() handles Measure: A -> A { measure(text), k => k.resume(pure(text.len())) }
    }
    fn length(text: &str) -> hop::Pure<usize> {
        pure(text.len())
    }

    #[effectful(Measure; multi)]
    #[allow(clippy::needless_borrow, clippy::explicit_iter_loop)]
    async fn body(words: &[&str]) -> usize {
        let mut total = 0;
        for word in words.iter() {
            let owned = word.repeat(2);
            total += measure(&word).await + length(&owned).await;
        }
        total
    }
    assert_eq!(body(&["a", "bb"]).handle(measuring()).run(), 9);
}
