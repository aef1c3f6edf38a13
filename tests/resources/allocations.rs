//! A tail-resumptive operation allocates nothing. What needs a frame takes it from the thread's
//! pool, and so allocates nothing once that is warm.

use crate::common::*;
use crate::meter::{on_a_small_stack, usage};
use hop::prelude::*;

/// Asserts that `$step` adds one to the state, and after `$warm_up` rounds allocates no more.
macro_rules! assert_free {
    ($mode:ident, after $warm_up:literal, $($step:tt)*) => {
        on_a_small_stack(|| {
            let body = susp!(in State, Log, Catch; $mode => {
                let mut before = 0;
                for round in 0..$warm_up + 1000 {
                    if round == $warm_up {
                        before = usage().allocations;
                    }
                    $($step)*;
                }
                (usage().allocations - before, get().await)
            });
            let outcome = body.handle(count_bytes()).handle(attempt()).handle(state(0)).run();
            assert_eq!(outcome, Some((0, $warm_up + 1000)));
        })
    };
}

macro_rules! suite {
    ($mode:ident, $Mode:ident) => {
        #[test]
        fn a_tail_resumptive_operation_needs_not_even_the_pool() {
            assert_free!($mode, after 0, put(get().await + 1).await);
        }

        #[test]
        fn nor_does_one_that_takes_a_small_closure() {
            assert_free!($mode, after 0, let by = [1, 0]; modify(move |n| n + by[0] as u64).await);
        }

        #[cfg(not(hop_no_pool))]
        mod once_warm {
            use super::*;

            #[effectful(State; $mode)]
            async fn increment(calls: u32) {
                if calls > 1 { increment(calls - 1).await } else { put(get().await + 1).await }
            }

            #[test]
            fn an_operation_that_takes_a_large_closure() {
                assert_free!($mode, after 2, let by = [1; 32]; modify(move |n| n + by[31]).await);
            }

            #[test]
            fn a_clause_that_first_performs_outer_effects() {
                assert_free!($mode, after 2, log("x").await);
            }

            #[test]
            fn an_effectful_call() {
                assert_free!($mode, after 2, increment(1).await);
            }

            #[test]
            fn a_hundred_nested_calls() {
                assert_free!($mode, after 2, increment(100).await);
            }

            #[test]
            fn catch_with_and_without_a_throw() {
                assert_free!($mode, after 2, catch(increment(1), pure(())).await);
                assert_free!($mode, after 2, catch(susp! { throw().await }, increment(1)).await);
            }
        }
    };
}

in_each_mode!(suite);
