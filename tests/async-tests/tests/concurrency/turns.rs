//! Handlers that several branches need at once.

use crate::common::{Net, SECOND, fetch, in_parallel, in_turn, panic_of, timed, wait};
use hop::concurrent::{all, join, race};
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::nondet::{self, NonDet};
use hop::effects::{Abort, abort};
use hop::prelude::*;
use hop::{finally, future};
use std::sync::Arc;
use tokio::time::{sleep, timeout};

handler! {
    fn stateless<A>() handles Net: A -> A uses Async {
        fetch(id), k => {
            wait(1).await;
            k.resume(pure(id))
        }
    }

    fn counting<A>(next: u64) handles Net: A -> A uses Async {
        fetch(_), k => {
            wait(2).await;
            k.resume(next + 1, pure(next))
        }
    }

    #[modes(once, sendable, multi)]
    fn stepping<A>(#[shared] step: Arc<u64>, total: u64, #[shared] name: &'static str)
        handles Net: A -> (A, String)
    {
        fetch(id), k => k.resume(total + *step, pure(total + id)),
        return value => pure((value, format!("{name} {total} {step}"))),
    }

    #[modes(once, sendable, multi)]
    fn adding_afterwards(#[shared] bonus: Arc<u64>) handles Net: u64 -> u64 {
        fetch(id), k => {
            let answer = k.resume(pure(id)).await;
            pure(answer + *bonus)
        }
    }

    /// Asks the handler outside it, while it holds its own parameter.
    fn forwarding<A>(name: String) handles Net: A -> A uses Net {
        fetch(id), k => {
            let page = fetch(id).await;
            k.resume(name, pure(page + 1))
        }
    }
}

fn five<'a>() -> Susp<'a, Vec<u64>, Row![Net, Async]> {
    all((0..5).map(fetch), 5).widen()
}

#[tokio::test(start_paused = true)]
async fn with_no_parameters_or_only_shared_ones_it_serves_all_at_once() {
    assert_eq!(timed(five().handle(stateless())).await, (vec![0, 1, 2, 3, 4], 1));
    assert_eq!(timed(five().handle(in_parallel(1))).await, (vec![0, 2, 4, 6, 8], 1));
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_waits_with_parameters_serves_first_come_first() {
    let body = susp!(in Net, Async => {
        let arrive = |tenths: u32| future! { sleep(SECOND * tenths / 10).await; fetch(tenths.into()).await };
        futures::future::join_all([4, 1, 5, 3, 2].map(arrive)).await;
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await, (((), vec![1, 2, 3, 4, 5]), 5));
}

#[tokio::test(start_paused = true)]
async fn a_branch_that_asks_again_goes_to_the_back_of_the_line() {
    let twice = |id| susp!(move in Net => { fetch(id).await; fetch(id).await; });
    let body = susp!(in Net, Async => { all([1, 2, 3].map(twice), 3).await; });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await.0.1, [1, 2, 3, 1, 2, 3]);
}

#[tokio::test(start_paused = true)]
async fn one_that_gives_up_waiting_holds_nobody_up() {
    let body = susp!(in Net, Async => {
        let impatient = timeout(SECOND / 2, future! { fetch(2).await });
        futures::join!(future! { fetch(1).await }, impatient, future! { fetch(3).await }).1.ok()
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await, ((None, vec![1, 3]), 2));
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_holds_parameters_waits_for_another_handler() {
    let inner = susp!(in Net, Async => five().handle(forwarding(String::new())).await);
    let body = susp!(in Net, Async => join(inner, fetch(9)).await);
    let ((pages, served), seconds) = timed(body.handle(in_turn(Vec::new()))).await;
    assert_eq!((pages, served.len(), seconds), ((vec![1, 3, 5, 7, 9], 18), 6, 6));
}

#[tokio::test(start_paused = true)]
async fn copy_parameters_are_put_back_when_their_clause_is_dropped() {
    let body = susp!(in Net, Async => {
        let first = fetch(0).await;
        let cut = timeout(SECOND, future! { fetch(0).await });
        let (cut, next) = futures::join!(cut, future! { fetch(0).await });
        (first, cut.ok(), next)
    });
    assert_eq!(timed(body.handle(counting(5))).await, ((5, None, 6), 5));
}

#[test]
fn lost_parameters_are_reported_at_the_next_use() {
    let then = |goes_on: bool| {
        let body = susp!(move in Net, Async => {
            assert!(timeout(SECOND / 2, future! { fetch(1).await }).await.is_err());
            if goes_on {
                fetch(2).await;
            }
        });
        panic_of(body.handle(in_turn(Vec::new())))
    };
    // The return clause is a use too.
    for message in [then(true), then(false)] {
        assert!(message.contains("Net`") && message.contains("`#[shared]`"), "{message}");
    }
}

#[test]
fn lost_parameters_are_reported_to_a_branch_that_waits_for_them() {
    let body = susp!(in Net, Async => {
        let cut = async { timeout(SECOND / 2, future! { fetch(1).await }).await.is_err() };
        futures::join!(cut, future! { fetch(2).await })
    });
    assert!(panic_of(body.handle(in_turn(Vec::new()))).contains("`#[shared]`"));
}

#[tokio::test(start_paused = true)]
async fn cancelling_in_order_lets_the_clause_end() {
    let body = susp!(in Net, Async => {
        let loser = susp! { fetch(1).await; fetch(2).await; };
        race(loser, susp! { sleep(SECOND / 2).await }).await;
        fetch(3).await
    });
    assert_eq!(timed(body.handle(in_turn(Vec::new()))).await, ((6, vec![1, 3]), 2));
}

#[test]
fn shared_parameters_stay_with_the_handler_in_every_mode() {
    #[effectful(Net; once, sendable, multi)]
    async fn both() -> u64 {
        fetch(1).await + fetch(2).await
    }

    let step = Arc::new(10);
    macro_rules! check {
        ($($mode:ty)*) => {$(
            let answer = both().in_mode::<$mode>().handle(stepping(step.clone(), 0, "sum")).run();
            assert_eq!(answer, (13, "sum 20 10".to_owned()));
            assert_eq!(both().in_mode::<$mode>().handle(adding_afterwards(step.clone())).run(), 23);
            assert_eq!(Arc::strong_count(&step), 1);
        )*};
    }
    check!(Once Sendable Multi);
}

#[test]
fn each_copy_of_a_continuation_has_the_shared_parameters() {
    let step = Arc::new(10);
    let body = susp!(in Net, NonDet; multi => {
        let id = nondet::choose([1, 2]).await;
        fetch(id).await
    });
    let answers = body.handle(stepping(step.clone(), 0, "n")).handle(nondet::all()).run();
    assert_eq!(answers, [(1, "n 10 10".to_owned()), (2, "n 10 10".to_owned())]);
    assert_eq!(Arc::strong_count(&step), 1);
}

#[tokio::test(start_paused = true)]
async fn a_capture_waits_for_a_clause_that_holds_an_outer_handlers_parameters() {
    let job = |id| susp!(move in Net, Yield<u64> => emit(fetch(id).await).await);
    let body = susp!(in Net, Yield<u64>, Async => { all([1, 2].map(job), 2).await; });
    let consumer = susp!(in Net, Async => {
        let mut rest = body.handle(generator::step());
        while let Step::Item(item, next) = rest.await {
            fetch(item * 10).await;
            rest = next;
        }
    });
    let (((), mut served), seconds) = timed(consumer.handle(in_turn(Vec::new()))).await;
    served.sort_unstable();
    assert_eq!((served, seconds), (vec![1, 2, 20, 40], 4));
}

#[tokio::test(start_paused = true)]
async fn clean_up_takes_its_turn_after_the_clause_that_an_abort_has_met() {
    let job = |id| finally(fetch(id), susp!(move in Net => { fetch(id + 10).await; }));
    let body = susp!(in Net, Abort, Async => {
        let aborts = susp! { sleep(SECOND / 2).await; abort::abort().await };
        let (_, ()) = join(all([1, 2, 3].map(job), 3), aborts).await;
    });
    let handled = body.handle(abort::to_option()).handle(in_turn(Vec::new()));
    let ((answer, mut served), seconds) = timed(handled).await;
    served[1..].sort_unstable();
    assert_eq!((answer, served, seconds), (None, vec![1, 11, 12, 13], 4));
}

#[tokio::test(start_paused = true)]
async fn a_resumption_waits_for_a_later_operation_of_its_own_handler() {
    use futures::channel::oneshot::{Sender, channel};

    effect! { Mailbox { fn take() -> u8; fn put(letter: u8); } }

    handler! {
        fn mailbox<A>(taker: Option<Sender<u8>>) handles Mailbox: A -> A uses Async {
            take(), k => {
                let (sender, letter) = channel();
                k.resume(Some(sender), susp! { letter.await.unwrap() })
            }
            put(letter), k => {
                taker.unwrap().send(letter).unwrap();
                k.resume(None, pure(()))
            }
        }
    }

    let body =
        susp!(in Mailbox, Async => join(take(), susp! { wait(1).await; put(7).await }).await);
    assert_eq!(timed(body.handle(mailbox(None))).await, ((7, ()), 1));
}
