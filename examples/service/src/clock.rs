//! Time, real or virtual.

use hop::prelude::*;
use std::time::{Duration, Instant};

effect! {
    /// Telling the time, and waiting.
    pub Clock {
        /// The time since the clock started.
        fn now() -> Duration;
        /// Comes back when `duration` has passed.
        fn sleep(duration: Duration);
    }
}

handler! {
    /// Counts from `start`, and waits on tokio's timer.
    #[modes(sendable)]
    pub fn real<A>(#[shared] start: Instant) handles Clock: A -> A uses Async {
        now(), k => k.resume(pure(start.elapsed())),
        sleep(duration), k => {
            tokio::time::sleep(duration).await;
            k.resume(pure(()))
        }
    }

    /// Stands still at `time`, but for a `sleep`, which moves it on at once.
    #[modes(sendable)]
    pub fn virtual_time<A>(time: Duration) handles Clock: A -> A {
        now(), k => k.resume(time, pure(time)),
        sleep(duration), k => k.resume(time + duration, pure(())),
    }
}
