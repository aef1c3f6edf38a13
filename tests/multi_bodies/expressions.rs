use crate::harness::{later, note, now};
use hop::prelude::*;

#[derive(Clone, Debug, PartialEq)]
struct Point {
    x: i32,
    y: i32,
    z: i32,
}

#[test]
fn arguments_run_from_left_to_right() {
    fn digits(a: i32, b: i32, c: i32, d: i32) -> i32 {
        a * 1000 + b * 100 + c * 10 + d
    }
    check!({ digits(note(1), later(2).await, note(3), now(4).await) } => Some(1234), "1 2 3 4");
}

#[test]
fn an_operand_keeps_the_value_that_it_had() {
    check!({
        let mut n = 1;
        let sum = n + {
            n = 10;
            later(2).await
        };
        let larger = n.max({
            n = 0;
            later(3).await
        });
        (sum, larger, n)
    } => Some((3, 10, 0)), "2 3");
}

#[test]
fn receivers_and_references_are_borrowed_after_the_await() {
    fn add(to: &mut Vec<i32>, from: &[i32], n: i32) {
        to.push(from[0] + n);
    }
    check!({
        let (mut v, w) = (Vec::new(), vec![10]);
        v.push(later(1).await);
        add(&mut v, &w, later(2).await);
        add(&mut v, &[note(20)], later(3).await);
        v
    } => Some(vec![1, 12, 23]), "1 2 20 3");
}

#[test]
fn method_chains() {
    check!({
        note(2i32).pow(later(3).await.unsigned_abs()).min(note(100)).wrapping_sub(now(1).await)
    } => Some(7), "2 3 100 1");
}

#[test]
fn assignments_evaluate_their_right_side_first() {
    check!({
        let mut row = [0; 2];
        row[later(1).await as usize] = note(5);
        row[now(0).await as usize] += later(7).await;
        let (a, b);
        (a, b) = (later(2).await, row[later(1).await as usize]);
        (row, a, b)
    } => Some(([7, 5], 2, 5)), "5 1 7 0 2 1");
}

// Not compared with `once`: rustc 1.95 loses the first index in any `async` block that suspends here.
#[test]
fn nested_indexes() {
    let run = multi! {
        let grid = [[0, 1], [2, 3]];
        grid[note(1)][later(0).await as usize]
    };
    assert_eq!(run, (Some(2), "1 0".to_owned()));
}

#[test]
fn aggregates() {
    check!({
        let x = note(1);
        let point = Point { x, z: later(3).await, y: note(2) };
        let moved = Point { y: now(4).await, ..point.clone() };
        let rest = ([note(5), later(6).await], [now(7).await; 2], note(8)..later(9).await);
        (moved, rest)
    } => Some((Point { x: 1, y: 4, z: 3 }, ([5, 6], [7, 7], 8..9))), "1 3 2 4 5 6 7 8 9");
}

#[test]
fn precedence_survives() {
    check!({ -(later(1).await + 2) * (now(3).await - 1) + i32::from((later(4).await as u8) < 5) }
        => Some(-5), "1 3 4");
}

#[test]
fn comparing_does_not_move() {
    check!({
        let word = "1".to_owned();
        (word == later(1).await.to_string(), word)
    } => Some((true, "1".to_owned())), "1");
}

#[test]
fn a_closure_before_an_await_keeps_its_inferred_signature() {
    fn apply(f: impl Fn(&str) -> usize, n: i32) -> usize {
        f(&n.to_string())
    }
    check!({ apply(|text| text.len() + 1, later(100).await) } => Some(4), "100");
}

#[test]
fn awaits_nest() {
    check!({ later(now(1).await + pure(later(2).await).await).await } => Some(3), "1 2 3");
}

#[test]
fn an_ordinary_async_block_keeps_its_awaits() {
    check!({
        let n = later(1).await;
        let doubled = futures::executor::block_on(async { std::future::ready(n).await * 2 });
        later(doubled).await
    } => Some(2), "1 2");
}
