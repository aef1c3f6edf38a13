//! Names are resolved by scope and hygiene, and not by their spelling or case.

use crate::harness::{Probe, later, probe};
use hop::prelude::*;

#[test]
fn labels_that_differ_only_in_hygiene_stay_apart() {
    macro_rules! with_theirs {
        ($outer:lifetime) => {
            check!({
                let mut total = 0;
                $outer: for _ in 0..2 {
                    'a: for n in 0..3 {
                        total += later(1).await;
                        if n == 9 {
                            break 'a;
                        } else if n == 0 {
                            continue $outer;
                        }
                    }
                    total += 100;
                }
                total
            } => Some(2), "1 1")
        };
    }
    with_theirs!('a);
}

#[test]
fn a_variable_of_the_caller_is_not_taken_for_a_macros_own() {
    macro_rules! with_theirs {
        ($theirs:ident) => {
            susp!(in Probe; multi => {
                let word = "inner".to_owned();
                later(0).await;
                word + &$theirs
            })
        };
    }
    let word = "outer".to_owned();
    assert_eq!(with_theirs!(word).handle(probe()).run().as_deref(), Some("innerouter"));
    assert_eq!(word, "outer");
}

#[test]
#[allow(unfulfilled_lint_expectations, reason = "the macro may declare a guard")]
fn what_a_macro_binds_does_not_replace_an_outer_namesake() {
    macro_rules! bind {
        ($name:ident = $value:expr) => {
            let $name = $value;
        };
    }
    macro_rules! some {
        ($name:ident) => {
            Some($name)
        };
    }
    check!({
        let x = 1;
        {
            bind!(x = 2);
            later(x).await;
        }
        if let some!(x) = Some(3) {
            later(x).await;
        }
        let y = 4;
        bind!(y = y + 1);
        later(0).await;
        (x, y)
    } => Some((1, 5)), "2 3 0");
}

#[test]
#[allow(unfulfilled_lint_expectations, reason = "the macro may declare a guard")]
fn a_macro_that_only_uses_a_variable_leaves_it_as_it_is() {
    macro_rules! double {
        ($name:ident) => {
            $name *= 2;
        };
    }
    check!({
        let mut x = 1;
        for _ in 0..2 {
            double!(x);
            later(x).await;
            x += 1;
        }
        x
    } => Some(7), "2 6");
}

#[test]
#[allow(non_snake_case)]
fn a_capitalised_name_may_be_a_variable() {
    #[effectful(Probe; multi)]
    async fn body(X: i32) -> [i32; 2] {
        const LIMIT: i32 = 3;
        let Y = 2;
        if let Some(X) = Some(50) {
            later(X).await;
        }
        match later(3).await {
            LIMIT => [X, later(0).await + Y],
            _ => [0, 0],
        }
    }
    assert_eq!(body(1).handle(probe()).run(), Some([1, 2]));
}

#[test]
fn an_own_assertion_is_called() {
    macro_rules! assert {
        ($condition:expr $(, $($message:tt)*)?) => {
            if !$condition {
                return Err(());
            }
        };
    }
    check!({
        assert!(later(1).await == 2);
        Ok(())
    } => Some(Err(())), "1");
}

#[derive(Clone)]
struct Route(i32);

macro_rules! text {
    ($text:literal) => {
        $text
    };
    ($code:expr) => {
        stringify!($code)
    };
}

impl Route {
    #[effectful(Probe; multi)]
    async fn borrowed(&self) -> [&'static str; 3] {
        later(self.0).await;
        [text!("/users/{self}"), stringify!(self.0), text!(self.0)]
    }

    #[effectful(Probe; multi)]
    async fn owned(self) -> [&'static str; 2] {
        later(0).await;
        assert!(self.0.is_positive());
        later(0).await;
        [text!("/users/{self}"), stringify!(self.0)]
    }
}

#[test]
fn text_that_mentions_self_stays_as_it_is() {
    let expected = ["/users/{self}", "self.0", "self.0"];
    assert_eq!(Route(1).borrowed().handle(probe()).run(), Some(expected));
    assert_eq!(Route(1).owned().handle(probe()).run().unwrap(), expected[..2]);
}

#[test]
#[should_panic(expected = "assertion failed: self.0.is_positive()")]
fn a_failed_assertion_shows_self() {
    Route(0).owned().handle(probe()).run();
}

#[test]
#[allow(non_local_definitions, reason = "a machine has the type outside its closure")]
fn a_macro_may_implement_a_trait_before_an_await() {
    macro_rules! seven {
        ($name:ty) => {
            impl From<$name> for i32 {
                fn from(_: $name) -> Self {
                    7
                }
            }
        };
    }
    check!({
        struct Seven;
        seven!(Seven);
        later(Seven.into()).await
    } => Some(7), "7");
}

#[test]
fn a_keyword_in_a_macro_is_not_taken_for_a_variable_that_it_declares() {
    macro_rules! hold {
        ($name:expr) => {
            let _held = crate::harness::guard($name);
        };
    }
    check!({
        hold!(if true { "a" } else { "b" });
        if later(1).await == 1 { later(2).await } else { 0 }
    } => Some(2), "1 2 ~a");
}

#[test]
fn a_variable_that_a_macro_uses_may_be_shadowed_afterwards() {
    macro_rules! show {
        ($value:expr) => {
            crate::harness::note($value)
        };
    }
    check!({
        let x = 1;
        {
            { show!(x); }
            {
                let x = 2;
                later(x).await;
            }
            later(x).await;
        }
        x
    } => Some(1), "1 2 1");
}
