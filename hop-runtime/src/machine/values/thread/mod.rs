//! What the machine needs from the platform: locks, numbers that never repeat, and threads.

#[cfg_attr(feature = "std", path = "hosted.rs")]
#[cfg_attr(not(feature = "std"), path = "bare.rs")]
mod platform;

#[cfg(not(feature = "std"))]
pub(in crate::machine) use platform::Missing;
pub(in crate::machine) use platform::{Lock, block_until, is_panicking, per_thread};

use core::cell::Cell;

/// Whether one thread can be told from another.
pub(in crate::machine) const KNOWS_THREADS: bool = cfg!(feature = "std");

const BATCH: u64 = 1 << 20;

/// A number above 1 that no other call in this process gives.
#[inline]
pub(in crate::machine) fn unique() -> u64 {
    per_thread!(static NEXT: Cell<u64> = const { Cell::new(0) });

    let from_batch = NEXT.try_with(|next| {
        let number = Some(next.get()).filter(|number| !number.is_multiple_of(BATCH));
        let number = number.unwrap_or_else(|| reserve(BATCH));
        next.set(number + 1);
        number
    });
    from_batch.unwrap_or_else(|_| reserve(1))
}

/// The first of `count` numbers, which is a multiple of `count`. Some targets have no 64-bit atomics.
#[cold]
fn reserve(count: u64) -> u64 {
    static FREE: Lock<u64> = Lock::new(2);

    let mut free = FREE.lock();
    let first = free.next_multiple_of(count);
    *free = first.checked_add(count).expect("hop: too many threads have run");
    first
}

/// Names a thread. One that cannot be told equals no other, and not itself.
#[derive(Clone, Copy)]
pub(in crate::machine) struct ThreadName(Option<u64>);

impl ThreadName {
    #[inline]
    pub fn current() -> Self {
        per_thread!(static NAME: Cell<Option<u64>> = const { Cell::new(None) });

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
