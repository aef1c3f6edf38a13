//! A log, a clock, and a slow effect with a handler of each kind.

use hop::effects::{Writer, writer};
use hop::finally;
use hop::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::time::{Instant, Sleep, sleep, timeout};

pub type Log = Writer<&'static str>;

pub const SECOND: Duration = Duration::from_secs(1);

pub fn wait(seconds: u64) -> Sleep {
    sleep(Duration::from_secs(seconds))
}

/// Gives the value of `work`, and the seconds that it took. Work that hangs fails at once.
pub async fn timed<F: IntoFuture>(work: F) -> (F::Output, u64) {
    let start = Instant::now();
    let value = timeout(SECOND * 1000, work).await.expect("it hangs");
    assert!(start.elapsed() < SECOND * 1000, "a wake-up was lost");
    (value, start.elapsed().as_secs())
}

/// The message with which `work` panics.
pub fn panic_of<F: IntoFuture>(work: F) -> String {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.enable_time().start_paused(true).build().unwrap();
    let outcome = catch_unwind(AssertUnwindSafe(|| drop(runtime.block_on(timed(work)))));
    let payload = outcome.expect_err("it has not panicked");
    let text = payload.downcast_ref::<&str>().map(|text| (*text).to_owned());
    text.unwrap_or_else(|| *payload.downcast().unwrap())
}

effect! {
    pub Net {
        fn fetch(id: u64) -> u64;
    }
}

handler! {
    /// Gives twice the `id`, after `seconds`.
    #[modes(once, sendable)]
    pub fn in_parallel<A>(#[shared] seconds: u64) handles Net: A -> A uses Async {
        fetch(id), k => {
            wait(seconds).await;
            k.resume(pure(id * 2))
        }
    }

    /// Takes a second for each `id`, and lists them as it has served them.
    #[modes(once, sendable)]
    pub fn in_turn<A>(mut served: Vec<u64>) handles Net: A -> (A, Vec<u64>) uses Async {
        fetch(id), k => {
            wait(1).await;
            served.push(id);
            k.resume(served, pure(id * 2))
        }
        return value => pure((value, served)),
    }
}

/// Clean-up that waits a second, and then performs an effect.
#[effectful(Log, Async; once, sendable)]
pub async fn close(name: &'static str) {
    wait(1).await;
    writer::tell(name).await;
}

/// Waits a minute, and is then closed.
#[effectful(Log, Async; once, sendable)]
pub async fn held_open(name: &'static str) {
    finally(susp! { wait(60).await }, close(name)).await;
}

/// What has happened, for a test whose handlers do not live to tell.
#[derive(Clone, Default)]
pub struct Events(Arc<Mutex<Vec<&'static str>>>);

impl Events {
    pub fn push(&self, event: &'static str) {
        self.0.lock().unwrap().push(event);
    }

    pub fn sink(&self) -> impl FnMut(&'static str) + Send + use<> {
        let events = self.clone();
        move |event| events.push(event)
    }

    /// Its destructor is the event.
    pub fn guard(&self, event: &'static str) -> Guard {
        Guard(self.clone(), event)
    }

    pub fn seen(&self) -> Vec<&'static str> {
        self.0.lock().unwrap().clone()
    }
}

pub struct Guard(Events, &'static str);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.push(self.1);
    }
}
