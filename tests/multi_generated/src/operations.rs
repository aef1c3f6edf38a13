//! What generated bodies await: as operations, and as plain futures.

use crate::record::answer;
use hop::prelude::*;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

effect! {
    pub Oracle {
        /// Answers without suspending.
        fn now(question: i64) -> i64;
        /// Answers after suspending.
        fn later(question: i64) -> i64;
        fn fail() -> !;
    }
}

handler! {
    #[modes(multi)]
    pub fn oracle<A>() handles Oracle: A -> Option<A> {
        now(question), k => k.resume(pure(answer(question))),
        later(question), k => {
            let result = k.resume(pure(answer(question))).await;
            pure(result)
        }
        fail(), _ => pure(None),
        return x => pure(Some(x)),
    }

    /// Goes on with a clone of the continuation at every operation.
    #[modes(multi)]
    pub fn oracle_with_clones<A>() handles Oracle: A -> Option<A> {
        now(question), k => susp! {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(answer(question))).await
        },
        later(question), k => {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(answer(question)))
        }
        fail(), _ => pure(None),
        return x => pure(Some(x)),
    }
}

pub mod plain {
    use crate::record::answer;

    pub async fn now(question: i64) -> i64 {
        answer(question)
    }

    pub use now as later;

    pub async fn fail() -> ! {
        match std::future::pending::<std::convert::Infallible>().await {}
    }
}

pub type PlainBody = Pin<Box<dyn Future<Output = Option<i64>>>>;

/// Only `fail` suspends, and then the body is dropped.
pub fn run_plain(mut body: PlainBody) -> Option<Option<i64>> {
    match body.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}
