//! An allocator that counts for each thread, so that tests can run side by side.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::thread;

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub allocations: usize,
    /// Bytes in use.
    pub live: isize,
    /// The most bytes that were in use at once.
    pub peak: isize,
}

const NONE: Usage = Usage { allocations: 0, live: 0, peak: 0 };

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(NONE) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call is passed on as it is, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Usage { allocations, live, peak } = USAGE.get();
        let live = live + layout.size().cast_signed();
        USAGE.set(Usage { allocations: allocations + 1, live, peak: peak.max(live) });
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        let usage = USAGE.get();
        USAGE.set(Usage { live: usage.live - layout.size().cast_signed(), ..usage });
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// What this thread has used so far.
pub fn usage() -> Usage {
    USAGE.get()
}

/// Runs `work` on a new thread, whose pool of frames is empty and whose stack has 256 KiB.
pub fn on_a_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, work);
        thread.unwrap().join().unwrap()
    })
}

/// What `work` uses on a thread of its own.
pub fn measure(work: impl FnOnce() + Send) -> Usage {
    on_a_small_stack(|| {
        USAGE.set(NONE);
        work();
        usage()
    })
}

#[test]
fn it_counts() {
    let Usage { allocations, live, peak } = measure(|| {
        drop(std::hint::black_box([Box::new([0_u8; 100]), Box::new([0; 100])]));
    });
    assert_eq!((allocations, live, peak), (2, 0, 200));
}
