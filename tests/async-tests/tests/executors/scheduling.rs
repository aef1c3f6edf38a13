//! Tasks share a runtime fairly, and in large numbers.

use crate::common::*;
use futures::FutureExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tokio::sync::{Semaphore, mpsc};
use tokio::task::yield_now;

/// The semaphore always has a permit, so only tokio's budget makes the loop give way.
#[tokio::test]
async fn a_long_loop_over_futures_of_tokio_lets_other_tasks_run() {
    for place in PLACES {
        let (permits, has_run) = (Arc::new(Semaphore::new(1)), Arc::new(AtomicBool::new(false)));
        let job = |_| {
            let (permits, has_run) = (permits.clone(), has_run.clone());
            let alone = async move {
                drop(permits.acquire().await);
                u32::from(!has_run.load(Relaxed))
            };
            (place, alone.boxed())
        };
        let busy = program(Drops::default(), 3, (0..10_000).map(job).collect());
        let busy = tokio::spawn(busy.into_future());
        tokio::spawn(async move { has_run.store(true, Relaxed) });
        let rounds_alone = busy.await.unwrap();
        assert!((1..1000).contains(&rounds_alone), "{rounds_alone} rounds in {place:?}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn of_ten_thousand_tasks_half_are_cancelled() {
    const TASKS: u32 = 10_000;

    let (gate, (waiting, mut arrivals)) = (Arc::new(Semaphore::new(0)), mpsc::unbounded_channel());
    let spawn = |id: u32| {
        let (drops, gate, waiting) = (Drops::default(), gate.clone(), waiting.clone());
        let at_the_gate = async move {
            waiting.send(()).unwrap();
            gate.acquire().await.unwrap().forget();
            id
        };
        let mut jobs = in_each_place(|| yield_now().map(|()| 1).boxed());
        jobs.insert(2, (PLACES[id as usize % PLACES.len()], at_the_gate.boxed()));
        (id, tokio::spawn(program(drops.clone(), id % 7, jobs).into_future()), drops)
    };
    let (cancelled, kept): (Vec<_>, Vec<_>) =
        (0..TASKS).map(spawn).partition(|(id, ..)| id % 2 == 0);
    for _ in 0..TASKS {
        arrivals.recv().await.unwrap();
    }

    cancelled.iter().for_each(|(_, task, _)| task.abort());
    for (id, task, drops) in cancelled {
        assert!(task.await.unwrap_err().is_cancelled());
        drops.assert_complete(id % 7);
    }
    assert!(kept.iter().all(|(.., drops)| drops.seen().is_empty()));

    gate.add_permits(kept.len());
    for (id, task, drops) in kept {
        assert_eq!(task.await.unwrap(), id + 5);
        drops.assert_complete(id % 7);
    }
    assert_eq!(Arc::strong_count(&gate), 1);
}
