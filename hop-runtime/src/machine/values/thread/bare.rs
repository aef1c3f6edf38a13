//! The platform without `std`. There may be threads, but nothing is known of them.

use core::task::Waker;
use spin::mutex::{SpinMutex, SpinMutexGuard};

/// A thread-local that is never there. Under `std` one can be missing too, so every user copes.
pub(in crate::machine) struct Missing<T>(
    #[expect(dead_code, reason = "it is never made")] pub fn() -> T,
);

impl<T> Missing<T> {
    #[inline(always)]
    pub fn try_with<R>(&self, _: impl FnOnce(&T) -> R) -> Result<R, ()> {
        Err(())
    }
}

macro_rules! per_thread {
    ($(static $name:ident: $type:ty = const $value:block$(;)?)*) => {$(
        static $name: $crate::machine::values::thread::Missing<$type> =
            $crate::machine::values::thread::Missing(|| $value);
    )*};
}

pub(in crate::machine) use per_thread;

/// A mutex that is never held while code of the user's runs.
#[derive(Default)]
pub(in crate::machine) struct Lock<T>(SpinMutex<T>);

impl<T> Lock<T> {
    pub const fn new(value: T) -> Self {
        Self(SpinMutex::new(value))
    }

    pub fn lock(&self) -> SpinMutexGuard<'_, T> {
        self.0.lock()
    }
}

pub(in crate::machine) fn block_until(_: impl FnMut(&Waker) -> bool) {
    unreachable!("only a thread that is known to be another is waited for")
}

pub(in crate::machine) fn is_panicking() -> bool {
    false
}
