//! The platform with `std`.

use alloc::sync::Arc;
use core::task::Waker;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::Wake;
use std::thread::{self, Thread};

pub(in crate::machine) use std::thread_local as per_thread;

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
