//! Work that the mode `sendable` allows on another thread goes to a new one. The state of the run goes along.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

/// Takes some state from this thread, and gives what puts it on another.
pub type Pack = fn() -> Box<dyn FnOnce() + Send>;

const STATE: &[Pack] = &[crate::registry::pack, crate::branches::pack];

fn pack() -> impl FnOnce() + Send {
    let parts: Vec<_> = STATE.iter().map(|pack| pack()).collect();
    move || parts.into_iter().for_each(|unpack| unpack())
}

pub mod sendable {
    use super::*;

    pub fn elsewhere<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        let unpack = pack();
        let visit = || {
            unpack();
            (panic::catch_unwind(AssertUnwindSafe(work)), pack())
        };
        let (outcome, unpack) = thread::scope(|scope| scope.spawn(visit).join().unwrap());
        unpack();
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

pub mod once {
    pub fn elsewhere<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

pub use once as multi;
