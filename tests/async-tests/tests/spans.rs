//! `tracing`'s spans around effectful code, as its own subscriber prints them.
#![forbid(unsafe_code)]

use futures::StreamExt;
use hop::concurrent::{join, race};
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Yield, emit};
use hop::effects::{Reader, reader};
use hop::prelude::*;
use hop::{finally, future};
use std::io::{self, Write};
use std::num::ParseIntError;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tracing::subscriber::DefaultGuard;
use tracing::{Instrument, info, info_span, instrument};

#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Printed {
    /// Takes the events of this thread, for as long as the guard lives.
    fn start() -> (Self, DefaultGuard) {
        // With a single subscriber, `tracing` lets whichever thread meets an event first decide on it.
        _ = tracing::subscriber::set_global_default(tracing_subscriber::registry());
        let printed = Self::default();
        let sink = printed.clone();
        let format = tracing_subscriber::fmt().without_time().with_level(false).with_target(false);
        (
            printed,
            tracing::subscriber::set_default(format.with_writer(move || sink.clone()).finish()),
        )
    }

    fn lines(&self) -> Vec<String> {
        let bytes = self.0.lock().unwrap();
        bytes
            .split(|byte| *byte == b'\n')
            .filter(|line| !line.is_empty())
            .map(|line| String::from_utf8_lossy(line).trim().to_owned())
            .collect()
    }
}

effect! {
    Clock {
        fn pause(seconds: u64);
    }
}

handler! {
    #[modes(once, sendable)]
    fn on_tokio<A>() handles Clock: A -> A uses Async {
        pause(seconds), k => {
            tokio::time::sleep(Duration::from_secs(seconds)).await;
            k.resume(pure(()))
        }
    }

    fn instantly<A>() handles Clock: A -> A {
        pause(_), k => {
            info!("skipped");
            k.resume(pure(()))
        }
    }
}

#[effectful(Clock; once, sendable)]
async fn callee(seconds: u64) {
    info!("before");
    pause(seconds).await;
    info!("after");
}

/// Its row has no `Async`.
#[effectful(Clock; once, sendable)]
#[instrument]
async fn request(seconds: u64) {
    callee(seconds).await;
    info!("done");
}

const TWO_REQUESTS: [&str; 6] = [
    "request{seconds=2}: before",
    "request{seconds=1}: before",
    "request{seconds=1}: after",
    "request{seconds=1}: done",
    "request{seconds=2}: after",
    "request{seconds=2}: done",
];

#[tokio::test(start_paused = true)]
async fn interleaved_tasks_keep_their_own_spans() {
    let (printed, _guard) = Printed::start();
    let spawn = |seconds| {
        let body = susp!(move in Clock, Async; sendable => request(seconds).await);
        tokio::spawn(body.handle(on_tokio()).into_future())
    };
    for task in [spawn(2), spawn(1)] {
        task.await.unwrap();
    }
    assert_eq!(printed.lines(), TWO_REQUESTS);
}

#[tokio::test(start_paused = true)]
async fn interleaved_branches_keep_their_own_spans() {
    let (printed, _guard) = Printed::start();
    susp!(in Clock, Async => join(request(2), request(1)).await).handle(on_tokio()).await;
    assert_eq!(printed.lines(), TWO_REQUESTS);
}

#[tokio::test(start_paused = true)]
async fn a_branch_takes_a_span_of_its_own() {
    let (printed, _guard) = Printed::start();
    let body = susp!(in Clock, Async => {
        future! { callee(1).await }.instrument(info_span!("part")).await;
        info!("outside");
    });
    body.handle(on_tokio()).await;
    assert_eq!(printed.lines(), ["part: before", "part: after", "outside"]);
}

#[test]
fn spans_nest_under_run_and_cover_a_clause_that_resumes_last() {
    #[effectful(Clock)]
    #[tracing::instrument(name = "outer")]
    async fn nested() {
        request(1).await;
    }

    let (printed, _guard) = Printed::start();
    nested().handle(instantly()).run();
    let expected = ["before", "skipped", "after", "done"];
    assert_eq!(
        printed.lines(),
        expected.map(|event| format!("outer:request{{seconds=1}}: {event}"))
    );
}

#[test]
fn an_abort_passes_through_and_each_clean_up_lies_in_its_span() {
    #[effectful(Error<u8>, Reader<u8>; sendable)]
    #[instrument]
    async fn descend(depth: u8) {
        let body = susp! { if depth == 0 { throw(3).await } else { descend(depth - 1).await } };
        finally(body, susp! { let asked = reader::ask().await; info!(asked) }).await;
    }

    let (printed, _guard) = Printed::start();
    let outcome = descend(1).handle(reader::with(7)).handle(error::to_result()).run();
    info!(?outcome);
    let expected = [
        "descend{depth=1}:descend{depth=0}: asked=7",
        "descend{depth=1}: asked=7",
        "outcome=Err(3)",
    ];
    assert_eq!(printed.lines(), expected);
}

#[test]
fn clean_up_that_is_captured_during_an_abort_needs_no_executor() {
    #[effectful(Error<u8>, Yield<u8>)]
    #[instrument]
    async fn descend(depth: u8) {
        let body = susp! { if depth == 0 { throw(3).await } else { descend(depth - 1).await } };
        finally(body, emit(depth)).await;
    }

    #[effectful(Yield<u8>)]
    #[instrument]
    async fn catches() {
        let outcome = descend(2).handle(error::to_result()).await;
        emit(outcome.unwrap_err()).await;
    }

    let (_printed, _guard) = Printed::start();
    assert!(generator::iter(catches()).eq([0, 1, 2, 3]));
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_cleans_up_in_the_span() {
    #[effectful(Clock)]
    #[instrument]
    async fn slow() {
        finally(pause(60), callee(1)).await;
    }

    let (printed, _guard) = Printed::start();
    susp!(in Clock, Async => race(slow(), pause(1)).await).handle(on_tokio()).await;
    assert_eq!(printed.lines(), ["slow: before", "slow: after"]);
}

#[tokio::test(start_paused = true)]
async fn a_capture_leaves_the_span_and_a_resumption_enters_it_again() {
    #[effectful(Yield<u8>, Async)]
    #[instrument]
    async fn numbers() {
        for n in 0..2 {
            tokio::task::yield_now().await;
            emit(n).await;
            info!("resumed");
        }
    }

    let (printed, _guard) = Printed::start();
    generator::stream(numbers()).for_each(async |item| info!(item)).await;
    assert_eq!(printed.lines(), ["item=0", "numbers: resumed", "item=1", "numbers: resumed"]);
}

#[test]
fn ret_err_and_fields_see_the_value_the_error_and_the_arguments() {
    #[effectful(Reader<u8>; once, sendable)]
    #[instrument(ret, err, skip(text), fields(length = text.len(), offset))]
    async fn parse(text: &str) -> Result<u8, ParseIntError> {
        let offset = reader::ask().await;
        tracing::Span::current().record("offset", offset);
        Ok(text.parse::<u8>()? + offset)
    }

    let (printed, _guard) = Printed::start();
    assert_eq!(parse("12").handle(reader::with(1)).run(), Ok(13));
    assert!(parse("x").handle(reader::with(1)).run().is_err());
    let expected = [
        "parse{length=2 offset=1}: return=13",
        "parse{length=1 offset=1}: error=invalid digit found in string",
    ];
    assert_eq!(printed.lines(), expected);
}

#[derive(Debug)]
struct Shelf {
    id: u8,
}

trait Named {
    #[effectful(Reader<u8>; sendable)]
    async fn name(&self) -> Box<dyn std::fmt::Debug + Send>;
}

impl Named for Shelf {
    #[effectful(Reader<u8>; sendable)]
    #[instrument(ret)]
    async fn name(&self) -> Box<dyn std::fmt::Debug + Send> {
        if reader::ask().await == 0 {
            return Box::new("none");
        }
        Box::new(self.id)
    }
}

impl Shelf {
    #[effectful(Reader<u8>)]
    #[instrument(skip(self))]
    async fn lend(&mut self, (low, _): (u8, u8), mut more: u8) -> &mut u8 {
        more += reader::ask().await;
        self.id += low + more;
        info!("lent");
        &mut self.id
    }

    #[effectful(Reader<u8>; once, sendable)]
    #[instrument(fields(?self.id, self.next = self.id + 1))]
    async fn show<T: std::fmt::Debug>(&self, item: T) -> T {
        info!(self_id = self.id);
        item
    }
}

#[test]
fn methods_keep_their_borrows_patterns_and_coercions() {
    let (printed, _guard) = Printed::start();
    let mut shelf = Shelf { id: 0 };
    *shelf.lend((1, 9), 2).handle(reader::with(3)).run() += 1;
    (&shelf as &dyn Named).name().handle(reader::with(1)).run();
    assert_eq!(shelf.show('a').handle(reader::with(0)).run(), 'a');
    let expected = [
        "lend{low=1 more=2}: lent",
        "name{self=Shelf { id: 7 }}: return=7",
        "show{self=Shelf { id: 7 } item='a' self.id=7 self.next=8}: self_id=7",
    ];
    assert_eq!(printed.lines(), expected);
}

#[test]
fn the_body_may_be_generic_and_have_branches_other_modes_and_other_attributes() {
    #[effectful(Async, ..R; M in once, sendable)]
    #[rustfmt::skip]
    #[instrument(skip_all)]
    async fn around<T, R, M>(work: Susp<'_, T, R, Row![], M>) -> (T, u8) {
        let copied = susp!(in Reader<u8>; multi => pure(1).await).clone().handle(reader::with(0)).run();
        (future! { work.await }.await, copied)
    }

    let (printed, _guard) = Printed::start();
    let work = susp!(in Reader<u8> => { info!("inside"); reader::ask().await });
    let task = around(work).handle(reader::with(7)).into_future();
    assert_eq!(futures::executor::block_on(task), (7, 1));
    assert_eq!(printed.lines(), ["around: inside"]);
}
