//! Handlers outside a body that capture it with all its branches.

use crate::common::{Events, Log, timed, wait};
use futures::channel::oneshot;
use futures::stream::{FuturesUnordered, StreamExt};
use futures::{FutureExt, executor};
use hop::concurrent::{all, join};
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::reader::{self, Reader, ask};
use hop::effects::{Error, error, writer};
use hop::future;
use hop::prelude::*;
use std::thread;

#[effectful(Yield<u64>, Async; once, sendable)]
async fn emit_after(seconds: u64) {
    wait(seconds).await;
    emit(seconds).await;
}

#[tokio::test(start_paused = true)]
async fn branches_that_capture_in_one_poll_are_served_one_by_one() {
    let body = susp!(in Yield<u8>, Async => {
        futures::join!(future! { emit(1).await; emit(3).await }, future! { emit(2).await });
        emit(4).await;
    });
    let (mut items, _) = timed(generator::stream(body).collect::<Vec<_>>()).await;
    items[1..3].sort_unstable();
    assert_eq!(items, [1, 2, 3, 4]);
}

#[tokio::test(start_paused = true)]
async fn no_wake_up_is_lost_while_the_group_is_captured() {
    let body = susp!(in Yield<u64>, Async => {
        let running: FuturesUnordered<_> = [1, 2, 3, 30].map(|n| future! { emit_after(n).await }).into_iter().collect();
        running.count().await;
    });
    let slowly = generator::stream(body).then(|item| wait(5).map(move |()| item));
    assert_eq!(timed(slowly.collect::<Vec<_>>()).await, (vec![1, 2, 3, 30], 35));
}

#[tokio::test(start_paused = true)]
async fn a_capture_takes_nested_groups_along() {
    let body = susp!(in Yield<u64>, Async => {
        join(all([4, 1].map(emit_after), 2), join(emit_after(3), emit_after(2))).await;
    });
    assert_eq!(timed(generator::stream(body).collect::<Vec<_>>()).await, (vec![1, 2, 3, 4], 4));
}

#[tokio::test(start_paused = true)]
async fn waiting_branches_follow_their_continuation_under_other_handlers() {
    let body = susp!(in Yield<u8>, Reader<u8>, Async => {
        let twice = || susp! { let before = ask().await; wait(2).await; [before, ask().await] };
        let inside = twice().handle(reader::with(0));
        join(join(twice(), susp! { inside.await }), susp! { wait(1).await; emit(0).await }).await.0
    });
    let (first, _) = timed(body.handle(generator::step()).handle(reader::with(1))).await;
    let Step::Item(0, rest) = first else { panic!("it has not paused") };
    let (Step::Done(asked), _) = timed(rest.handle(reader::with(2))).await else { panic!() };
    assert_eq!(asked, ([1, 2], [0, 0]));
}

#[test]
fn waiting_branches_follow_their_continuation_to_another_thread() {
    let (sender, receiver) = oneshot::channel();
    let body = susp!(move in Yield<u8>, Async; sendable => {
        let waits = future! { (receiver.await.unwrap(), thread::current().id()) };
        futures::join!(waits, future! { emit(0).await }).0
    });
    let first = executor::block_on(body.handle(generator::step()).into_future());
    let Step::Item(0, rest) = first else { panic!("it has not paused") };
    let other = thread::spawn(move || executor::block_on(rest.into_future()));
    let id = other.thread().id();
    sender.send(7).unwrap();
    assert!(matches!(other.join().unwrap(), Step::Done(seen) if seen == (7, id)));
}

#[tokio::test(start_paused = true)]
async fn dropping_the_continuation_drops_its_branches() {
    let events = Events::default();
    let body = susp!(in Yield<u64>, Async => {
        tokio::join!(future! { let _guard = events.guard("waits"); wait(60).await }, future! {
            let _guard = events.guard("emits");
            emit_after(1).await;
        });
    });
    let mut items = generator::stream(body);
    assert_eq!((items.next().await, events.seen()), (Some(1), vec![]));
    drop(items);
    assert_eq!(events.seen().len(), 2);
}

effect! {
    Words {
        fn owned(word: String) -> usize;
        fn borrowed(word: &str) -> usize;
        fn grouped<A>(body: Susp<A>) -> A;
    }
}

handler! {
    /// Each clause goes on after its continuation has ended.
    #[modes(once, sendable)]
    fn backwards<A>() handles Words: A -> (A, Vec<String>) uses Async {
        owned(word), k => {
            wait(1).await;
            let (value, mut words) = k.resume(pure(word.len())).await;
            words.push(word);
            pure((value, words))
        }
        borrowed(word), k => {
            let copy = word.to_owned();
            wait(1).await;
            let (value, mut words) = k.resume(pure(copy.len())).await;
            words.push(copy);
            pure((value, words))
        }
        grouped(body), k => {
            let (value, mut words) = k.resume(body).await;
            words.push("group".to_owned());
            pure((value, words))
        }
        return value => pure((value, Vec::new())),
    }
}

#[tokio::test(start_paused = true)]
async fn a_capturing_clause_gets_owned_borrowed_and_higher_order_arguments() {
    let body = susp!(in Words, Async => {
        futures::join!(
            future! { owned("a".to_owned()).await },
            future! { wait(5).await; borrowed(&"b".repeat(2)).await },
            future! { wait(10).await; let word = "c".repeat(3); grouped(borrowed(&word)).await },
        )
    });
    let ((lengths, words), seconds) = timed(body.handle(backwards())).await;
    assert_eq!((lengths, words.join(" ").as_str(), seconds), ((1, 2, 3), "ccc group bb a", 12));
}

#[tokio::test(start_paused = true)]
async fn a_branch_that_is_dropped_as_it_captures_lends_nothing_dead() {
    let body = susp!(in Words, Async => {
        let lost = future! { borrowed(&"a".repeat(3)).await }.now_or_never();
        (lost, future! { owned("b".to_owned()).await }.await)
    });
    let ((lengths, words), _) = timed(body.handle(backwards())).await;
    assert_eq!((lengths, words[0].as_str()), ((None, 1), "b"));
    assert!(words[1..].iter().all(|word| word == "aaa"), "{words:?}");
}

#[tokio::test(start_paused = true)]
async fn what_an_outer_handler_resumed_with_in_a_branch_is_captured_with_it() {
    let body = susp!(in Yield<u64>, Error<u8>, Log, Async => {
        let guest = |seconds| error::catch(susp!(move => { emit_after(seconds).await; error::throw(0).await }), |_| writer::tell("caught"));
        join(guest(2), guest(1)).await;
    });
    let drain = susp!(in Error<u8>, Log, Async => {
        let (mut rest, mut items) = (body.handle(generator::step()), Vec::new());
        while let Step::Item(item, next) = rest.await {
            items.push(item);
            rest = next;
        }
        items
    });
    let handled = drain.handle(error::to_result()).handle(writer::collect());
    assert_eq!(timed(handled).await, ((Ok(vec![1, 2]), vec!["caught"; 2]), 2));
}

#[tokio::test(start_paused = true)]
async fn branches_that_lend_to_a_capturing_clause_in_one_poll_each_get_their_result() {
    let job = |length| susp!(move in Words => borrowed(&"a".repeat(length)).await);
    let body = susp!(in Words, Async => all([1, 2, 3].map(job), 3).await);
    let ((lengths, mut words), seconds) = timed(body.handle(backwards())).await;
    words.sort();
    assert_eq!((lengths, words.join(" ").as_str(), seconds), (vec![1, 2, 3], "a aa aaa", 3));
}

#[effectful(Yield<u32>, Async)]
async fn repeat(item: u32, times: u32) {
    for _ in 0..times {
        emit(item).await;
    }
}

#[tokio::test(start_paused = true)]
async fn branches_that_keep_capturing_take_turns() {
    let body = susp!(in Yield<u32>, Async => {
        futures::future::join_all((0..4).map(|item| future!(move => repeat(item, 3).await))).await;
    });
    let items: Vec<_> = generator::stream(body).collect().await;
    assert_eq!(items, [0, 1, 2, 3].repeat(3));
}

#[test]
fn they_take_turns_without_an_executor_and_in_nested_groups() {
    let twice = |item| susp!(move in Yield<u32> => { emit(item).await; emit(item).await });
    let body = susp!(in Yield<u32> => {
        let inner = future! { futures::join!(future! { twice(0).await }, future! { twice(1).await }) };
        futures::join!(inner, future! { twice(2).await });
    });
    assert!(generator::iter(body).eq([0, 2, 1, 2, 0, 1]));
}

#[tokio::test(start_paused = true)]
async fn a_branch_is_not_taken_for_stuck_while_another_captures_many_times() {
    let body =
        susp!(in Yield<u32>, Async => { join(repeat(0, 70_000), susp! { wait(1).await }).await; });
    assert_eq!(timed(generator::stream(body).count()).await, (70_000, 1));
}

#[test]
fn nor_while_many_others_capture_and_are_dropped_before_their_answer() {
    let body = susp!(in Yield<u32>, Async => {
        let emits = std::pin::pin!(async {
            for item in 0..70_000 {
                future!(move => emit(item).await).now_or_never();
                tokio::task::yield_now().await;
            }
        });
        futures::future::select(emits, future! { std::future::pending::<()>().await }).await;
    });
    assert_eq!(executor::block_on(generator::stream(body).count()), 70_000);
}

#[tokio::test(start_paused = true)]
async fn a_time_limit_stops_a_branch_that_keeps_capturing() {
    let body = susp!(in Yield<u32>, Async => hop::concurrent::race(repeat(0, 900), susp! { wait(5).await }).await);
    assert_eq!(timed(generator::stream(body).then(|_| wait(2)).count()).await, (4, 8));
}

/// With a second member, the set polls a branch that has given way again at once.
#[tokio::test(start_paused = true)]
async fn also_one_in_a_set_before_the_limit() {
    let body = susp!(in Yield<u32>, Async => {
        let set = FuturesUnordered::from_iter([future! { repeat(0, 900).await }, future! { wait(60).await }]);
        futures::future::select(set.count(), future! { wait(5).await }).await;
    });
    let (items, _) = timed(generator::stream(body).then(|_| wait(1)).count()).await;
    assert!((5..8).contains(&items), "{items}");
}

#[tokio::test(start_paused = true)]
async fn clean_ups_take_turns_too() {
    let closing = |item| susp!(move in Yield<u32>, Async => hop::finally(susp! { wait(60).await }, repeat(item, 2)).await);
    let body = susp!(in Error<u8>, Yield<u32>, Async => {
        futures::join!(future! { closing(0).await }, future! { closing(1).await }, future! { let () = error::throw(1).await; });
    });
    let body = susp!(in Yield<u32>, Async => { _ = body.handle(error::to_result()).await; });
    assert_eq!(generator::stream(body).collect::<Vec<_>>().await, [0, 1, 0, 1]);
}

#[tokio::test(start_paused = true)]
async fn dropping_a_continuation_frees_what_its_branches_have_locked() {
    static LOCK: tokio::sync::Mutex<u8> = tokio::sync::Mutex::const_new(7);

    effect! { Fail { fn fail(); } }

    handler! {
        fn falling_back() handles Fail: () -> u8 uses Async {
            fail(), k => {
                drop(k);
                pure(*LOCK.lock().await)
            }
            return () => pure(0),
        }
    }

    let body = susp!(in Fail, Async => {
        let locks = susp! {
            let _guard = LOCK.lock().await;
            fail().await
        };
        join(locks, pure(())).await;
    });
    assert_eq!(timed(body.handle(falling_back())).await, (7, 0));
}
