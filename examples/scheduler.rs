//! Cooperative threads from first-class continuations.
//!
//! A paused thread is the continuation of its `yield_now`, kept in the handler's queue. The threads
//! share one `State`, because its handler is outside the scheduler.
//!
//! ```text
//! cargo run --example scheduler
//! ```

use hop::Continuation;
use hop::effects::state::{self, State, modify};
use hop::effects::writer::{self, Writer, tell};
use hop::prelude::*;
use std::collections::VecDeque;

/// Orders that have been taken and not yet cooked.
type Orders = VecDeque<&'static str>;

type Thread = Susp<'static, (), Row![Threads, State<Orders>, Writer<String>]>;

effect! {
    Threads {
        /// Starts `child`, which first runs when the threads ahead of it have had a turn.
        fn fork(child: Thread);
        /// Lets every other thread have a turn.
        fn yield_now();
    }
}

/// `R` is the row outside the scheduler, besides the two effects that it knows of.
type Paused<'a, R> = Continuation<
    'a,
    'a,
    (),
    (),
    (Queue<'a, R>,),
    Row![Threads, State<Orders>, Writer<String>],
    Row![State<Orders>, Writer<String>, ..R],
>;

enum Ready<'a, R> {
    New(Thread),
    Paused(Paused<'a, R>),
}

type Queue<'a, R> = VecDeque<Ready<'a, R>>;

handler! {
    /// Runs the threads in turn until all have ended.
    fn round_robin<'a, R: 'a>(mut queue: Queue<'a, R>) handles Threads: () -> ()
        uses State<Orders>, Writer<String>, ..R within 'a
    {
        fork(child), k => {
            queue.push_back(Ready::New(child));
            k.resume(queue, pure(()))
        }
        yield_now(), k => {
            queue.push_back(Ready::Paused(k));
            next_turn(queue)
        }
        return () => next_turn(queue),
    }
}

/// The next thread is given back and not awaited, so it replaces this one: turns use no space.
fn next_turn<'a, R: 'a>(
    mut queue: Queue<'a, R>,
) -> Susp<'a, (), Row![State<Orders>, Writer<String>, ..R]> {
    match queue.pop_front() {
        Some(Ready::New(child)) => {
            susp!(in Threads, State<Orders>, Writer<String>, ..R => child.await)
                .handle(round_robin(queue))
        }
        Some(Ready::Paused(k)) => k.resume(queue, pure(())),
        None => pure(()).widen(),
    }
}

#[effectful(Threads, State<Orders>, Writer<String>)]
async fn cook(name: &'static str, turns_per_dish: u32) {
    while let Some(dish) = modify(Orders::pop_front).await {
        tell(format!("{name} starts the {dish}")).await;
        for _ in 0..turns_per_dish {
            yield_now().await;
        }
        tell(format!("{name} serves the {dish}")).await;
    }
    tell(format!("{name} is done")).await;
}

#[effectful(Threads, State<Orders>, Writer<String>)]
async fn waiter() {
    fork(cook("the slow cook", 3)).await;
    fork(cook("the quick cook", 1)).await;
    for dishes in [["soup", "salad"], ["pie", "tart"]] {
        tell(format!("the waiter orders {}", dishes.join(" and "))).await;
        modify(|orders: &mut Orders| orders.extend(dishes)).await;
        yield_now().await;
    }
    tell("the waiter is done".to_owned()).await;
}

fn main() {
    waiter()
        .handle(round_robin(Queue::new()))
        .handle(state::with(Orders::new()))
        .handle(writer::for_each(|line| println!("{line}")))
        .run();
}
