//! Trying again.

use crate::clock::{Clock, sleep};
use crate::failure::Failure;
use hop::prelude::*;
use std::time::Duration;

effect! {
    /// Getting past a busy database.
    pub Retry {
        /// Runs what `attempt` gives, and perhaps again for as long as that is [`Failure::Busy`].
        fn retry<A>(attempt: impl FnMut() -> Susp<Result<A, Failure>>) -> Result<A, Failure>;
    }
}

/// How long to keep trying.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// How many attempts may follow the first.
    pub retries: u32,
    /// The wait before the first of them. Each further wait is twice the last, up to 32 times this.
    pub first_delay: Duration,
}

handler! {
    /// Waits longer after each attempt, on the clock of the code that called `retry`.
    #[modes(sendable)]
    pub fn backoff<A>(#[shared] policy: Policy) handles Retry: A -> A latent Clock {
        retry(mut attempt), k => k.resume(susp! {
            let mut delay = policy.first_delay;
            for _ in 0..policy.retries {
                match attempt().await {
                    Err(Failure::Busy) => {}
                    result => return result,
                }
                sleep(delay).await;
                tracing::warn!(?delay, "retrying");
                delay = delay.min(policy.first_delay.saturating_mul(16)).saturating_mul(2);
            }
            attempt().await
        }),
    }
}
