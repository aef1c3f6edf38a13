use crate::harness::{Probe, later, note, notes, probe};
use hop::prelude::*;
use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

/// Notes each clone.
struct Loud(i32);

impl Clone for Loud {
    fn clone(&self) -> Self {
        note("clone");
        Self(self.0)
    }
}

#[test]
fn the_last_use_moves() {
    #[effectful(Probe; multi)]
    async fn body(loud: Loud) -> i32 {
        let first = susp! { loud.0 };
        note("between");
        let second = susp! { susp! { loud.0 }.await };
        first.await + second.await
    }
    assert_eq!(body(Loud(1)).handle(probe()).run(), Some(2));
    assert_eq!(notes(), "clone between");
}

#[test]
fn each_branch_may_move() {
    #[effectful(Probe; multi)]
    async fn body(loud: Loud) -> i32 {
        if loud.0 > 0 { susp! { loud.0 }.await } else { susp! { -loud.0 }.await }
    }
    assert_eq!(body(Loud(1)).handle(probe()).run(), Some(1));
    assert_eq!(notes(), "");
}

#[test]
fn loops_and_closures_clone() {
    #[effectful(Probe; multi)]
    async fn body(a: Loud, b: Loud) -> i32 {
        let mut total = 0;
        for _ in 0..2 {
            total += susp! { a.0 }.await;
        }
        let make = move || susp! { b.0 };
        total + make().await + make().await
    }
    assert_eq!(body(Loud(1), Loud(10)).handle(probe()).run(), Some(22));
    assert_eq!(notes(), "clone clone clone clone");
}

#[test]
fn a_moved_capture_may_change() {
    #[effectful(Probe; multi)]
    async fn body() -> Vec<i32> {
        let mut all = vec![0];
        susp! {
            all.push(later(1).await);
            all
        }
        .await
    }
    assert_eq!(body().handle(probe()).run(), Some(vec![0, 1]));
}

#[test]
fn an_outermost_block_clones_the_locals_of_its_caller() {
    fn double(n: i32) -> i32 {
        n * 2
    }
    let (loud, label) = (Loud(2), "x".to_owned());
    let increment = |n| n + 1;
    let body =
        susp!(in Probe; multi => format!("{label}{}", increment(double(later(loud.0).await))));
    assert_eq!(body.handle(probe()).run().as_deref(), Some("x5"));
    assert_eq!((loud.0, label.as_str(), notes().as_str()), (2, "x", "clone 2"));
}

#[derive(Clone)]
struct Counter {
    n: i32,
}

impl fmt::Display for Counter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.n)
    }
}

fn one() -> i32 {
    1
}

impl Counter {
    #[effectful(Probe; multi)]
    async fn add(mut self) -> String {
        self.n += later(self::one()).await;
        let seen = susp! { later(self.n * 2).await }.await;
        format!("{self} {} {seen}", self.n)
    }

    #[effectful(Probe; multi)]
    async fn describe(&self) -> i32 {
        struct Inner(i32);
        impl Inner {
            fn get(&self) -> i32 {
                self.0
            }
        }
        later(0).await + Inner(self.n).get()
    }
}

#[test]
fn methods() {
    assert_eq!(Counter { n: 4 }.describe().handle(probe()).run(), Some(4));
    assert_eq!(Counter { n: 1 }.add().handle(probe()).run().as_deref(), Some("#2 2 4"));
}

#[test]
fn a_local_macro_changes_the_capture() {
    #[effectful(Probe; multi)]
    async fn body() -> i32 {
        let mut count = 0;
        macro_rules! bump {
            () => {
                count += 1
            };
        }
        susp! {
            bump!();
            later(1).await;
            bump!();
            count
        }
        .await
    }
    assert_eq!(body().handle(probe()).run(), Some(2));
}

#[test]
fn a_cell_is_shared_or_handed_over() {
    #[effectful(Probe; multi)]
    async fn body(outside: &Cell<i32>) -> [i32; 3] {
        let (shared, given) = (Rc::new(Cell::new(0)), Cell::new(0));
        let last = susp! {
            outside.set(1);
            shared.set(later(2).await);
            given.set(3);
            given.get()
        }
        .await;
        [outside.get(), shared.get(), last]
    }
    assert_eq!(body(&Cell::new(0)).handle(probe()).run(), Some([1, 2, 3]));
}
