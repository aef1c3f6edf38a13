//! What the machine needs from the platform: locks, numbers that never repeat, and threads.

use alloc::sync::Arc;
use core::cell::Cell;
use core::task::Waker;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::Wake;
use std::thread::{self, Thread};

/// A mutex that is never held while code of the user's runs.
#[derive(Default)]
pub(in crate::machine) struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

const BATCH: u64 = 1 << 20;

/// A number above 1 that no other call in this process gives.
#[inline]
pub(in crate::machine) fn unique() -> u64 {
    std::thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });

    let from_batch = NEXT.try_with(|next| {
        let number = Some(next.get()).filter(|number| !number.is_multiple_of(BATCH));
        let number = number.unwrap_or_else(new_batch);
        next.set(number + 1);
        number
    });
    from_batch.unwrap_or_else(|_| new_batch())
}

/// Under a lock, as some targets have no 64-bit atomics.
#[cold]
fn new_batch() -> u64 {
    static LAST: Lock<u64> = Lock::new(0);

    let mut last = LAST.lock();
    *last += BATCH;
    *last
}

/// Names a thread. One that cannot be told equals no other, and not itself.
#[derive(Clone, Copy)]
pub(in crate::machine) struct ThreadName(Option<u64>);

impl ThreadName {
    #[inline]
    pub fn current() -> Self {
        std::thread_local!(static NAME: Cell<Option<u64>> = const { Cell::new(None) });

        let name = NAME.try_with(|name| {
            let known = name.get().unwrap_or_else(unique);
            name.set(Some(known));
            known
        });
        Self(name.ok())
    }

    pub fn is_current(self) -> bool {
        self.0.is_some() && self.0 == Self::current().0
    }
}

/// Sleeps until `is_ready`, which is given a waker for the next try.
pub(in crate::machine) fn block_until(mut is_ready: impl FnMut(&Waker) -> bool) {
    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    while !is_ready(&waker) {
        thread::park();
    }
}

pub(in crate::machine) fn is_panicking() -> bool {
    thread::panicking()
}
