//! One small program for each reduction rule. `tests/reference` checks them together.

use crate::handlers::*;
use hop::prelude::*;
use std::cell::Cell;

#[test]
fn contexts_evaluate_from_left_to_right() {
    let body = susp!(in Stack, Catch => (pop().await - pop().await, pop().await));
    assert_eq!(body.handle(h_stack(vec![3, 2, 10])).handle(h_catch()).run(), Some((8, 3)));
}

#[test]
fn enact_runs_a_suspension_each_time_and_nothing_else_does() {
    let runs = &Cell::new(0);
    let body = susp!(in Rand; multi => runs.set(runs.get() + 1)).handle(h_rand());
    assert_eq!(runs.get(), 0);
    body.clone().run();
    body.run();
    assert_eq!(runs.get(), 2);
}

#[test]
fn return_gets_the_value_and_the_last_parameter() {
    let body = susp!(in State<char> => {
        put('b').await;
        "value"
    });
    assert_eq!(body.handle(h_state('a')).run(), ("value", 'b'));
}

#[test]
fn handle_picks_the_nearest_handler() {
    let body = susp!(in Local<char> => (ask().handle(h_local('i')).await, ask().await));
    assert_eq!(body.handle(h_local('o')).run(), ('i', 'o'));
}

#[test]
fn handle_enacts_the_resumption_at_the_call_site_under_the_handler_again() {
    effect! { Sum { fn sum_to(n: i32) -> i32; } }

    handler! {
        fn h_sum<A>() handles Sum: A -> A latent Local<i32> {
            sum_to(n), k => k.resume(susp! {
                if n == 0 { ask().await } else { n + sum_to(n - 1).await }
            }),
        }
    }

    let body = susp!(in Sum, Local<i32> => local(|r| r * 100, sum_to(3)).await);
    assert_eq!(body.handle(h_local(1)).handle(h_sum()).run(), 106);
}

#[test]
fn escape_goes_to_its_own_handler_and_not_the_nearest() {
    handler! {
        fn named<A>(name: char) handles Rand: A -> Result<A, char> {
            rand(), k => k.resume(name, susp! {
                let under_another = susp! { escape(pure(Err(name))).await }.handle(named('i'));
                under_another.await.unwrap_or(0)
            }),
            return x => pure(Ok(x)),
        }
    }

    assert_eq!(rand().handle(named('o')).run(), Err('o'));
}
