//! A long loop of operations needs no more memory than a short one.

use crate::handlers::*;
use hop::prelude::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static LIVE_AND_PEAK: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn record(change: isize) {
    let (live, peak) = LIVE_AND_PEAK.get();
    LIVE_AND_PEAK.set((live + change, peak.max(live + change)));
}

// SAFETY: each call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size().cast_signed());
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(-layout.size().cast_signed());
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The most bytes that `run(n)` holds at once. A new thread starts with no frames pooled.
fn peak(run: fn(u32) -> u32, n: u32) -> isize {
    let measure = move || {
        LIVE_AND_PEAK.set((0, 0));
        assert_eq!(run(n), n, "operations counted");
        LIVE_AND_PEAK.get().1
    };
    std::thread::spawn(measure).join().unwrap()
}

fn assert_constant(run: fn(u32) -> u32, n: u32) {
    assert_eq!(peak(run, n), peak(run, 100));
}

effect! { Tick { fn tick(); } }

handler! {
    #[modes(once, multi)]
    fn in_place<A>() handles Tick: A -> A uses State<u32> {
        tick(), k => {
            put(get().await + 1).await;
            k.resume(pure(()))
        }
    }

    /// Binds the resumption first, so it has to capture.
    #[modes(once, multi)]
    fn capturing<A>() handles Tick: A -> A uses State<u32> {
        tick(), k => {
            let rest = k.resume(pure(()));
            put(get().await + 1).await;
            rest
        }
    }

    /// Waits for the answer, so each operation leaves a frame.
    fn waiting<A>() handles Tick: A -> A uses State<u32> {
        tick(), k => {
            let answer = k.resume(pure(())).await;
            put(get().await + 1).await;
            pure(answer)
        }
    }
}

macro_rules! ticks {
    ($handler:ident, $mode:ident) => {
        |n| {
            let body = susp!(in Tick, State<u32>; $mode => {
                for _ in 0..n {
                    tick().await;
                }
            });
            body.handle($handler()).handle(h_state(0)).run().1
        }
    };
}

#[test]
fn case_12_ten_million_operations_run_in_constant_memory() {
    assert_constant(ticks!(in_place, once), 10_000_000);
}

#[test]
fn case_12_so_do_capturing_clauses_and_the_mode_multi() {
    assert_constant(ticks!(capturing, once), 100_000);
    assert_constant(ticks!(in_place, multi), 100_000);
    assert_constant(ticks!(capturing, multi), 100_000);
}

#[test]
fn the_count_sees_memory_that_does_grow() {
    let run = ticks!(waiting, once);
    assert!(peak(run, 10_000) > 50 * peak(run, 100));
}
