//! Checks the table in the documentation of `finally`. Once its body has started, a clean-up runs,
//! unless it is in something that is plainly dropped, leaked, or ended by a panic.

use crate::registry::{Value, require};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::panicking;

pub const AFTER_INTERRUPTION: &str = "clean-ups that ran after their body was interrupted";

thread_local! {
    /// How many plain drops are in progress.
    static ABRUPT: Cell<u32> = const { Cell::new(0) };
    static HAS_KEEPER: Cell<bool> = const { Cell::new(false) };
    static HAS_REFUSAL: Cell<bool> = const { Cell::new(false) };
    static INTERRUPTED: Cell<usize> = const { Cell::new(0) };
}

pub fn reset(has_keeper: bool, has_refusal: bool) {
    HAS_KEEPER.set(has_keeper);
    HAS_REFUSAL.set(has_refusal);
    ABRUPT.set(0);
    INTERRUPTED.set(0);
}

pub fn pack() -> impl FnOnce() + Send {
    let (abrupt, has_keeper, interrupted) = (ABRUPT.get(), HAS_KEEPER.get(), INTERRUPTED.get());
    let has_refusal = HAS_REFUSAL.get();
    move || {
        HAS_REFUSAL.set(has_refusal);
        ABRUPT.set(abrupt);
        HAS_KEEPER.set(has_keeper);
        INTERRUPTED.set(interrupted);
    }
}

pub fn done_after_interruption() -> usize {
    INTERRUPTED.get()
}

/// Asks no more of the clean-ups of this run than that none runs twice.
pub fn waive() {
    ABRUPT.set(ABRUPT.get() + 1);
}

/// A handler that ends plainly drops what it has resumed with, if that is in a leaked keeper.
pub fn leak<T>(value: T) {
    if HAS_KEEPER.get() {
        waive();
    }
    crate::registry::leak(value);
}

/// Holds something whose plain drop runs no clean-up.
pub struct Abrupt<T>(Option<T>);

impl<T> Abrupt<T> {
    pub fn new(held: T) -> Self {
        Self(Some(held))
    }

    pub fn get(&mut self) -> &mut T {
        self.0.as_mut().unwrap()
    }

    pub fn into_inner(mut self) -> T {
        self.0.take().unwrap()
    }
}

impl<T> Drop for Abrupt<T> {
    fn drop(&mut self) {
        waive();
        self.0 = None;
        ABRUPT.set(ABRUPT.get() - 1);
    }
}

#[derive(Default)]
struct Progress {
    has_started: AtomicBool,
    has_value: AtomicBool,
    has_begun_cleaning: AtomicBool,
}

/// The body's side of a [`Duty`].
pub struct Work(Arc<Progress>);

impl Work {
    pub fn start(&self) {
        self.0.has_started.store(true, Relaxed);
    }

    pub fn finish(self) {
        self.0.has_value.store(true, Relaxed);
    }
}

/// It belongs to a clean-up, and is judged when that is dropped.
pub struct Duty {
    progress: Arc<Progress>,
    /// The clean-up performs no operation, or each gets its result, so nothing can abort it from within.
    must_end: bool,
    _value: Value,
}

impl Duty {
    pub fn new(performs_nothing: bool) -> (Work, Self) {
        let must_end = performs_nothing || !HAS_REFUSAL.get();
        let progress = Arc::<Progress>::default();
        (Work(progress.clone()), Self { progress, must_end, _value: Value::new() })
    }

    pub fn begin(&self) {
        require(!self.progress.has_begun_cleaning.swap(true, Relaxed), "a clean-up ran twice");
        if !self.progress.has_value.load(Relaxed) {
            INTERRUPTED.set(INTERRUPTED.get() + 1);
        }
    }

    pub fn end(mut self) {
        self.must_end = false;
    }
}

impl Drop for Duty {
    fn drop(&mut self) {
        if self.progress.has_started.load(Relaxed) && ABRUPT.get() == 0 && !panicking() {
            require(self.progress.has_begun_cleaning.load(Relaxed), "a clean-up was skipped");
            require(!self.must_end, "a clean-up was cut short");
        }
    }
}
