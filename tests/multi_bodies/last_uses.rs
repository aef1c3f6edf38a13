//! A variable lives to the end of its scope unless rustc says that it has moved.

use crate::harness::{Choice, Guard, Probe, all, fail, flip, guard, later, note, notes, probe};
use hop::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{TryRecvError, channel};

/// It has no `Drop` of its own, and its methods are named to mislead.
#[derive(Clone)]
struct Holder {
    guard: Guard,
    count: i32,
}

fn holder(name: &'static str) -> Holder {
    Holder { guard: guard(name), count: 0 }
}

impl Holder {
    fn finish(&mut self) {
        self.count += 1;
    }

    fn peek(self) -> i32 {
        self.count
    }

    fn convert<T: From<i32>>(&self, change: impl Fn(&i32) -> i32) -> T {
        change(&self.count).into()
    }
}

#[test]
fn a_method_keeps_or_takes_its_receiver_whatever_its_name() {
    check!({
        let (mut kept, taken) = (holder("kept"), holder("taken"));
        kept.finish();
        taken.peek();
        later(1).await;
    } => Some(()), "~taken 1 ~kept");
}

#[test]
fn a_last_call_is_inferred_as_it_stands() {
    check!({
        let kept = holder("kept");
        let wide = kept.convert(|n| n.pow(2) + 1);
        later(1).await;
        i64::abs(wide)
    } => Some(1), "1 ~kept");
}

#[test]
#[allow(clippy::many_single_char_names)]
fn fields_patterns_and_closures_may_leave_it_whole() {
    check!({
        let (a, b, c, d, e) = (holder("a"), holder("b"), holder("c"), holder("d"), holder("e"));
        note(a.count);
        b.guard.touch();
        let Holder { count, .. } = c;
        (0..=count).for_each(|_| d.guard.touch());
        let _ = e;
        later(1).await;
    } => Some(()), "0 b d 1 ~e ~d ~c ~b ~a");
}

#[test]
fn a_sender_stays_connected() {
    let (answer, _) = multi! {
        let (sender, receiver) = channel();
        let receiver = Rc::new(receiver);
        sender.send(1).unwrap();
        later(0).await;
        [receiver.try_recv(), receiver.try_recv()]
    };
    assert_eq!(answer, Some([Ok(1), Err(TryRecvError::Empty)]));
}

#[test]
fn a_collection_and_a_closure_keep_what_they_hold() {
    check!({
        let mut guards = vec![guard("a")];
        guards.truncate(1);
        let held = guard("b");
        let touch = move || held.touch();
        touch();
        later(1).await;
    } => Some(()), "b 1 ~b ~a");
}

#[test]
fn what_only_some_paths_move_lives_on_along_the_others() {
    for (n, expected) in [(0, "~a 1 ~c ~b"), (1, "~b 1 ~c ~a"), (2, "~c 1 ~b ~a")] {
        check!({
            let (a, b) = (holder("a"), holder("b"));
            let c = holder("c");
            let _ = &c;
            if n == 0 {
                drop(a);
            }
            let _count = if n == 1 { b.peek() } else { b.count };
            if n == 2 {
                c.peek();
            }
            later(1).await;
        } => Some(()), expected);
    }
}

#[test]
fn what_only_some_paths_assign_lives_on() {
    for (n, expected) in [(0, "1 ~a"), (1, "1")] {
        check!({
            let _held;
            if n == 0 {
                _held = guard("a");
            }
            later(1).await;
        } => Some(()), expected);
    }
}

#[test]
fn what_a_loop_may_assign_lives_on() {
    for (rounds, expected) in [(0, "1 2 ~a"), (2, "1 ~a ~b 2 ~b")] {
        check!({
            let mut held = holder("a");
            held.finish();
            later(1).await;
            for _ in 0..rounds {
                held = holder("b");
                held.finish();
            }
            later(2).await;
        } => Some(()), expected);
    }
}

#[test]
fn an_assignment_drops_what_was_kept_when_it_runs() {
    check!({
        let mut held = holder("a");
        held.finish();
        later(1).await;
        note("before");
        held = holder("b");
        held.finish();
        later(2).await;
    } => Some(()), "1 before ~a 2 ~b");
}

#[test]
fn it_outlasts_the_start_of_an_operation_that_never_returns() {
    check!({
        let mut held = holder("a");
        if note(true) {
            held.finish();
            fail().await;
        }
        held.peek()
    } => None::<i32>, "true fail ~a");
}

#[test]
#[allow(clippy::never_loop)]
fn an_iterator_lives_as_long_as_its_loop() {
    check!({
        for _item in [guard("a"), guard("b")] {
            later(1).await;
            note("work");
            break;
        }
    } => Some(()), "1 work ~a ~b");
}

#[test]
fn a_borrower_that_is_done_lets_its_lender_be_kept() {
    check!({
        let cell = RefCell::new(guard("a"));
        let line = "x y".to_owned();
        let words: Vec<_> = line.split(' ').collect();
        let mut letters = line.chars();
        letters.next();
        cell.borrow().touch();
        later(words.len() as i32).await;
    } => Some(()), "a 2 ~a");
}

#[test]
fn copies_share_what_cannot_be_cloned_and_is_not_used_again() {
    struct Unique;
    impl Drop for Unique {
        fn drop(&mut self) {
            note("~unique");
        }
    }
    let body = susp!(in Choice; multi => {
        let _unique = Unique;
        note(flip().await);
    });
    body.handle(all()).run();
    assert_eq!(notes(), "true false ~unique");
}

#[test]
fn a_destructor_runs_once_for_each_copy() {
    #[derive(Clone)]
    struct Loud;
    impl Drop for Loud {
        fn drop(&mut self) {
            note("~loud");
        }
    }
    let body = susp!(in Choice; multi => {
        let _loud = Loud;
        note(flip().await);
    });
    body.handle(all()).run();
    assert_eq!(notes(), "true ~loud false ~loud");
}

#[test]
fn a_macro_keeps_the_guard_that_it_declares() {
    macro_rules! defer {
        ($name:expr) => {
            let _guard = guard($name);
        };
    }
    check!({
        macro_rules! local_defer {
            () => {
                let _hidden = guard("local");
            };
        }
        defer!("outer");
        {
            local_defer!();
            later(1).await;
            note("work");
        }
        later(2).await;
    } => Some(()), "1 work ~local 2 ~outer");
}

#[test]
fn a_macro_that_is_kept_may_still_return_or_declare_items() {
    macro_rules! give_up {
        () => {
            if note(true) {
                return Err("no".into());
            }
        };
    }
    macro_rules! helpers {
        () => {
            fn helper() -> i32 {
                7
            }
        };
    }
    check!({
        helpers!();
        later(helper()).await;
        give_up!();
        Ok::<_, String>(later(helper()).await)
    } => Some(Err("no".to_owned())), "7 true");
}

#[test]
#[allow(clippy::toplevel_ref_arg, clippy::used_underscore_binding)]
fn an_argument_that_is_bound_by_reference_or_in_part_lives_to_the_end() {
    macro_rules! run {
        ($mode:ident) => {{
            #[effectful(Probe; $mode)]
            async fn body(
                ref a: Guard,
                (_, (_c, _)): (Guard, (Guard, Guard)),
                Holder { count, .. }: Holder,
            ) {
                a.touch();
                later(count).await;
            }
            body(guard("a"), (guard("b"), (guard("c"), guard("d"))), holder("e"))
                .handle(probe())
                .run();
            notes()
        }};
    }
    assert_eq!([run!(multi), run!(once)], ["a 0 ~e ~c ~b ~d ~a"; 2]);
}

#[test]
fn a_borrow_ends_at_its_last_use_before_an_await() {
    check!({
        let mut total = 0;
        let mut add = |n| total += n;
        add(1);
        let mut numbers = vec![2];
        let first = numbers.first();
        let has_first = first.is_some();
        let mut rest = numbers.iter();
        let next = *rest.next().unwrap();
        numbers.push(3);
        let text = "a b".to_owned();
        let words: Vec<_> = text.split(' ').collect();
        let count = words.len();
        drop(text);
        let digits;
        {
            let inner = 10.to_string();
            digits = inner.trim();
            total += digits.len() as i32;
        }
        later(total).await;
        (has_first, next, count, numbers)
    } => Some((true, 2, 2, vec![2, 3])), "3");
}
