use futures::StreamExt;
use futures::executor::block_on;
use futures::stream::FusedStream;
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::{Writer, writer};
use hop::prelude::*;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::task::{Context, Poll, Wake, Waker};

in_every_mode! {
    #[test]
    fn each_consumer_sees_the_items_in_order() {
        let body = || body!(Yield<u8> => {
            for n in 1..=3 {
                emit(n).await;
            }
        });
        let mut items = generator::iter(body());
        assert!(items.by_ref().eq([1, 2, 3]));
        assert_eq!(items.next(), None);

        let stream = generator::stream(body().allow::<Async>());
        assert_eq!(block_on(stream.collect::<Vec<_>>()), [1, 2, 3]);

        let (sender, receiver) = std::sync::mpsc::channel();
        body().handle(generator::for_each(move |n| sender.send(n).unwrap())).run();
        assert!(receiver.iter().eq([1, 2, 3]));
    }
}

#[test]
fn the_body_runs_only_as_far_as_asked_and_is_dropped_with_the_iterator() {
    let (reached, guard) = (Cell::new(0), Rc::new(()));
    let mut items = generator::iter(susp!(in Yield<u32> => {
        let _held = Rc::clone(&guard);
        for n in 1.. {
            reached.set(n);
            emit(n).await;
        }
    }));
    assert_eq!(reached.get(), 0);
    assert_eq!((items.nth(1), reached.get(), Rc::strong_count(&guard)), (Some(2), 2, 2));
    drop(items);
    assert_eq!(Rc::strong_count(&guard), 1);
}

#[test]
fn an_iterator_is_sent_or_cloned_midway() {
    let mut sent =
        generator::iter(susp!(in Yield<u8>; sendable => for n in 1..=3 { emit(n).await }));
    sent.next();
    assert!(std::thread::spawn(|| sent.eq([2, 3])).join().unwrap());
    let mut cloned =
        generator::iter(susp!(in Yield<u8>; multi => for n in 1..=3 { emit(n).await }));
    cloned.next();
    assert!(cloned.clone().chain(cloned).eq([2, 3, 2, 3]));
}

#[test]
fn a_stream_waits_to_be_woken_and_moves_between_threads() {
    struct Wakes(AtomicU32);

    impl Wake for Wakes {
        fn wake(self: Arc<Self>) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }

    // Pending until it has the caller's waker.
    let (give, take) = std::sync::mpsc::channel();
    let mut give = Some(give);
    let signal = std::future::poll_fn(move |cx| match give.take() {
        Some(give) => {
            give.send(cx.waker().clone()).unwrap();
            Poll::Pending
        }
        None => Poll::Ready(7),
    });
    let mut items =
        generator::stream(susp!(in Async, Yield<u8>; sendable => emit(signal.await).await));
    let wakes = Arc::new(Wakes(AtomicU32::new(0)));
    let waker = Waker::from(Arc::clone(&wakes));
    assert_eq!(items.poll_next_unpin(&mut Context::from_waker(&waker)), Poll::Pending);
    assert_eq!(wakes.0.load(Ordering::Relaxed), 0);
    take.recv().unwrap().wake();
    assert_eq!(wakes.0.load(Ordering::Relaxed), 1);

    let mut items = std::thread::spawn(|| {
        assert_eq!((block_on(items.next()), items.is_terminated()), (Some(7), false));
        items
    })
    .join()
    .unwrap();
    assert_eq!([block_on(items.next()), block_on(items.next())], [None, None]);
    assert!(items.is_terminated());
}

#[test]
fn a_panic_ends_an_iterator_or_a_stream() {
    let body = || susp!(in Yield<u8> => panic!("in the body"));
    let mut items = generator::iter(body());
    assert!(catch_unwind(AssertUnwindSafe(|| items.next())).is_err());
    assert_eq!(items.next(), None);
    let mut items = generator::stream(body().allow::<Async>());
    assert!(catch_unwind(AssertUnwindSafe(|| block_on(items.next()))).is_err());
    assert_eq!(block_on(items.next()), None);
}

#[test]
fn steps_interleave_the_effects_of_producer_and_consumer() {
    #[effectful(Yield<char>, Writer<char>)]
    async fn produce() -> u8 {
        for letter in ['a', 'b'] {
            writer::tell(letter).await;
            emit(letter.to_ascii_uppercase()).await;
        }
        7
    }

    let consume = susp!(in Writer<char> => {
        let mut rest = produce().handle(generator::step());
        loop {
            match rest.await {
                Step::Item(letter, next) => {
                    writer::tell(letter).await;
                    rest = next;
                }
                Step::Done(value) => break value,
            }
        }
    });
    assert_eq!(consume.handle(writer::collect()).run(), (7, vec!['a', 'A', 'b', 'B']));
}
