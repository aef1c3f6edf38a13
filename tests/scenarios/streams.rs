//! Continuations that leave their handler, together with a reader.

use crate::handlers::*;
use hop::prelude::*;

effect! { Yield { fn emit(item: i32); } }

enum Step<'a, R> {
    Done,
    Item(i32, Susp<'a, Self, R>),
}

handler! {
    fn h_yield<'a, R>() handles Yield: () -> Step<'a, R> uses ..R within 'a {
        emit(item), k => pure(Step::Item(item, k.resume(pure(())))),
        return () => pure(Step::Done),
    }
}

#[effectful(Yield, Local<i32>)]
async fn emit_ask() {
    emit(ask().await).await;
}

#[test]
fn case_07_local_lasts_across_yields() {
    let producer = susp!(in Yield, Local<i32> => {
        emit_ask().await;
        emit_ask().await;
        let twice = susp! {
            emit_ask().await;
            emit_ask().await;
        };
        local(|r: i32| r + 1, twice).await;
        emit_ask().await;
    });
    let drain = susp!(in Local<i32> => {
        let (mut rest, mut items) = (producer.handle(h_yield()), Vec::new());
        while let Step::Item(item, next) = rest.await {
            items.push(item);
            rest = next;
        }
        items
    });
    assert_eq!(drain.handle(h_local(0)).run(), [0, 0, 1, 1, 0]);
}

/// Running `rest` with no reader does not compile; `ui-tests` has that half.
#[test]
fn case_08_a_continuation_sees_the_reader_that_it_is_resumed_under() {
    let producer = susp!(in Yield, Local<i32> => {
        for _ in 0..3 {
            emit_ask().await;
        }
    });
    let (mut step, mut items) = (producer.handle(h_yield()).handle(h_local(0)).run(), Vec::new());
    while let Step::Item(item, rest) = step {
        items.push(item);
        step = rest.handle(h_local(7)).run();
    }
    assert_eq!(items, [0, 7, 7]);
}
