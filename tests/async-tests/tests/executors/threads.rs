//! A sendable task moves between threads and executors wherever it waits.

use crate::common::*;
use futures::FutureExt;
use futures::channel::oneshot;
use futures::executor::block_on;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread;

#[test]
fn each_poll_is_on_a_new_thread() {
    let (drops, threads) = (Drops::default(), Arc::new(Mutex::new(HashSet::new())));
    let jobs = in_each_place(|| {
        let threads = threads.clone();
        Box::pin(async move {
            futures::pending!();
            threads.lock().unwrap().insert(thread::current().id()).into()
        })
    });
    let mut task = program(drops.clone(), 100, jobs).into_future();
    let distinct_threads = loop {
        let poll = || (&mut task).now_or_never();
        if let Some(sum) = thread::scope(|scope| scope.spawn(poll).join().unwrap()) {
            break sum;
        }
    };
    assert_eq!(distinct_threads, 5);
    drops.assert_complete(100);
}

#[test]
fn a_task_that_has_moved_to_another_executor_wakes_that_one() {
    for place in PLACES {
        let (drops, (sender, receiver)) = (Drops::default(), oneshot::channel());
        let jobs = vec![(place, receiver.map(Result::unwrap).boxed())];
        let mut task = program(drops.clone(), 3, jobs).into_future();
        assert!(block_on(async { futures::poll!(&mut task) }).is_pending());

        let on_tokio = async {
            // On this runtime's one thread, the task waits again before the second one sends.
            let task = tokio::spawn(counting_polls(task));
            tokio::spawn(async { sender.send(7).unwrap() });
            task.await.unwrap()
        };
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        assert_eq!(thread::spawn(move || runtime.block_on(on_tokio)).join().unwrap(), (7, 2));
        drops.assert_complete(3);
    }
}
