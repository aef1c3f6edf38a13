//! Cancelling while a clause, whose parameters a clean-up needs, has been captured by an outer handler.

use crate::common::{Events, SECOND, timed, wait};
use hop::concurrent::{join, race};
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Yield, emit};
use hop::finally;
use hop::prelude::*;
use tokio::time::timeout;

effect! { Out { fn write(line: &'static str); fn close(); } }

handler! {
    /// Emits each line, and keeps it until it is closed.
    #[modes(once, sendable, multi)]
    fn buffering<'e>(#[shared] events: &'e Events, mut lines: Vec<&'static str>)
        handles Out: () -> () uses Yield<u8>
    {
        write(line), k => {
            lines.push(line);
            emit(1).await;
            emit(2).await;
            k.resume(lines, pure(()))
        }
        close(), k => {
            lines.drain(..).for_each(|line| events.push(line));
            k.resume(lines, pure(()))
        }
    }

    /// Takes two seconds for each item.
    fn counting() handles Yield<u8>: () -> u32 uses Async {
        emit(_), k => {
            wait(2).await;
            pure(1 + k.resume(pure(())).await)
        }
        return () => pure(0),
    }
}

#[effectful(Out; once, sendable, multi)]
async fn report(events: &Events) {
    let body = susp! {
        write("first").await;
        events.push("went on");
    };
    finally(body, close()).await
}

#[test]
fn cancelling_a_generator_lets_the_clause_end() {
    macro_rules! check {
        ($($mode:ty)*) => {$(
            let events = Events::default();
            let body = report(&events).in_mode::<$mode>().allow::<Yield<u8>>();
            let mut items = generator::iter(body.handle(buffering(&events, Vec::new())));
            assert_eq!(items.next(), Some(1));
            items.cancel();
            assert_eq!(events.seen(), ["first"]);
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn the_cancellation_goes_on_if_the_clause_throws() {
    handler! {
        fn failing(name: String) handles Out: () -> () uses Yield<u8>, Error<u8> {
            write(_), k => {
                emit(1).await;
                error::from_result(Err::<(), u8>(1)).await;
                k.resume(name, pure(()))
            }
            close(), _ => susp! { throw(2).await },
        }
    }

    let events = &Events::default();
    let mut items = generator::iter(susp!(in Yield<u8> => {
        let closes = susp! { events.push("closed") };
        let body = susp!(in Out, Error<u8>, Yield<u8> => finally(write("first"), closes).await);
        _ = body.handle(failing(String::new())).handle(error::to_result()).await;
        events.push("went on");
    }));
    assert_eq!(items.next(), Some(1));
    items.cancel();
    assert_eq!(events.seen(), ["closed"]);
}

#[tokio::test(start_paused = true)]
async fn cancelling_a_task_lets_it_end_too() {
    let events = &Events::default();
    let body = susp!(in Out, Yield<u8>, Async => report(events).await);
    let mut task = body.handle(buffering(events, Vec::new())).handle(counting()).into_future();
    assert!(timeout(SECOND, &mut task).await.is_err());
    assert_eq!(timed(task.cancel()).await, ((), 3));
    assert_eq!(events.seen(), ["first"]);
}

#[tokio::test(start_paused = true)]
async fn also_in_a_branch_whose_sibling_has_the_clean_up() {
    let events = &Events::default();
    let body = susp!(in Out, Yield<u8>, Async => {
        join(finally(susp! { wait(60).await }, close()), write("first")).await;
    });
    let loser = body.handle(buffering(events, Vec::new())).handle(counting());
    let limit = susp!(in Async => { wait(1).await; 7 });
    assert_eq!(timed(race(loser, limit).into_future()).await, (7, 4));
    assert_eq!(events.seen(), ["first"]);
}

#[tokio::test(start_paused = true)]
async fn without_a_clean_up_it_is_not_waited_for() {
    let events = &Events::default();
    let body = susp!(in Out, Yield<u8>, Async => {
        join(susp! { wait(60).await }, write("first")).await;
    });
    let loser = body.handle(buffering(events, Vec::new())).handle(counting());
    let limit = susp!(in Async => { wait(1).await; 7 });
    assert_eq!(timed(race(loser, limit).into_future()).await, (7, 1));
}
