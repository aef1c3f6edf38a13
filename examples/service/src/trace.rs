//! Timing the parts of a request.

use crate::clock::{Clock, now};
use hop::effects::Yield;
use hop::effects::generator::emit;
use hop::finally;
use hop::prelude::*;
use std::time::Duration;
use tokio::sync::mpsc::Sender;

effect! {
    /// Naming the parts of a computation.
    pub Trace {
        /// Runs `body` as a part called `name`.
        fn span<A>(name: &'static str, body: Susp<A>) -> A;
    }
}

/// A part that has ended.
#[derive(Debug)]
pub struct Span {
    /// Its name, after those of the parts around it, as in `/transfer/attempt`.
    pub path: String,
    /// How long it took.
    pub elapsed: Duration,
}

handler! {
    /// Emits each span as it ends or is cancelled, with `parent` at the start of its path.
    #[modes(sendable)]
    pub fn timed<A>(#[shared] parent: String) handles Trace: A -> A latent Clock, Yield<Span> {
        span(name, body), k => {
            let path = format!("{parent}/{name}");
            k.resume(susp! {
                let start = now().await;
                // The spans inside `body` go to a handler of their own, which knows their parent.
                let body = body.handle(timed(path.clone()));
                let report = susp! {
                    let elapsed = now().await - start;
                    emit(Span { path, elapsed }).await;
                };
                finally(body, report).await
            })
        }
    }

    /// Sends each span to `log`, and waits while that is full.
    #[modes(sendable)]
    pub fn send_to<A>(#[shared] log: Sender<Span>) handles Yield<Span>: A -> A uses Async {
        emit(span), k => {
            // Requests go on if nothing reads the log any more.
            _ = log.send(span).await;
            k.resume(pure(()))
        }
    }
}
