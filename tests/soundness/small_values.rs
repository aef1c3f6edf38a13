//! A sub-computation whose value is a word with no destructor is given to its clause as it is.

use crate::common::*;
use crate::ledger::Ledger;
use hop::prelude::*;

effect! { Second { fn second<A>(first: Susp<A>, second: Susp<A>) -> A; } }

handler! {
    #[modes(once, sendable, multi)]
    fn both<T>() handles Second: T -> T {
        second(first, second), k => k.resume(susp! {
            let values = vec![first.await, second.await];
            values.into_iter().next_back().expect("there are two")
        }),
    }
}

macro_rules! suite {
    ($mode:ident) => {
        #[effectful(Pause; $mode)]
        async fn after_a_pause(value: u16) -> u16 {
            pause().await;
            value
        }

        #[test]
        fn each_kind_of_value_comes_back() {
            let (ledger, text) = (Ledger::default(), String::from("text"));
            let (ledger, text) = (&ledger, &text);
            let body = susp!(move in Second; $mode => {
                second(susp! {}, susp! {}).await;
                let byte = second(susp! { 1_u8 }, susp! { 2 }).await;
                let reference = second(susp! { text }, susp! { text }).await;
                let wide = second(susp! { 1_u128 }, susp! { u128::MAX }).await;
                let first = susp! { Box::new(ledger.track("first")) };
                let owner = second(first, susp! { Box::new(ledger.track("second")) }).await;
                (byte, reference, wide, owner.name())
            });
            assert_eq!(body.handle(both()).run(), (2, text, u128::MAX, "second"));
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn so_does_that_of_a_call_or_a_handler_that_has_paused() {
            let body = susp!(in Second, Pause; $mode => {
                let handled = susp!(in Ask, Pause => after_a_pause(ask().await as u16).await);
                second(after_a_pause(1), handled.handle(answer(2))).await
                    + second(after_a_pause(10), after_a_pause(20)).await
            });
            let mut step = body.handle(both()).handle(steps()).run();
            for _ in 0..4 {
                step = step.paused().run();
            }
            assert_eq!(step.done(), 22);
        }
    };
}

in_modes!(suite: once, sendable, multi);
