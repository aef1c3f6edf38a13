//! Cancelling a generator that is paused in a clause which a clean-up has called.

use crate::common::Events;
use crate::pausing::{Db, transaction};
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Yield, emit};
use hop::prelude::*;

#[test]
fn a_clause_that_a_clean_up_has_called_may_be_what_is_paused() {
    handler! {
        #[modes(once, sendable, multi)]
        fn reporting<'e>(#[shared] events: &'e Events) handles Db: () -> () uses Yield<u8> {
            roll_back(), k => susp! {
                emit(1).await;
                emit(2).await;
                k.resume(pure(())).await;
                events.push("clause went on");
            },
        }
    }

    macro_rules! check {
        ($($mode:ty)*) => {$(
            let events = Events::default();
            let body = transaction(&events).in_mode::<$mode>().allow::<Yield<u8>>();
            let mut items = generator::iter(body.handle(reporting(&events)));
            assert_eq!(items.next(), Some(1));
            items.cancel();
            assert_eq!(events.seen(), ["closed", "outer"]);
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn the_cancellation_goes_on_if_that_clause_gives_up_or_throws() {
    handler! {
        fn failing(#[shared] throws: bool) handles Db: () -> () uses Yield<u8>, Error<u8> {
            roll_back(), k => susp! {
                emit(1).await;
                drop(k);
                if throws {
                    throw(1).await
                }
            },
        }
    }

    for throws in [false, true] {
        let events = &Events::default();
        let mut items = generator::iter(susp!(in Yield<u8> => {
            let body = susp!(in Db, Error<u8>, Yield<u8> => transaction(events).await);
            _ = body.handle(failing(throws)).handle(error::to_result()).await;
            events.push("generator went on");
        }));
        assert_eq!(items.next(), Some(1));
        items.cancel();
        assert_eq!(events.seen(), ["outer"]);
    }
}

#[test]
fn that_clause_may_have_dropped_a_clone_of_its_continuation() {
    handler! {
        #[modes(multi)]
        fn wasteful() handles Db: () -> () uses Yield<u8> {
            roll_back(), k => {
                drop(k.clone());
                emit(1).await;
                k.resume(pure(())).await;
                pure(())
            }
        }
    }

    let events = Events::default();
    let body = transaction(&events).in_mode::<Multi>().allow::<Yield<u8>>();
    let mut items = generator::iter(body.handle(wasteful()));
    assert_eq!(items.next(), Some(1));
    items.cancel();
    assert_eq!(events.seen(), ["closed", "outer"]);
}
