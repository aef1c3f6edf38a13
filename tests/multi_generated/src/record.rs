//! The record of what a body does.

use std::cell::{Cell, RefCell};

#[derive(Debug, PartialEq)]
pub enum Effect {
    Asked(i64),
    Noted(i64),
    Touched(i64),
    Dropped(i64),
}

#[derive(Debug, PartialEq)]
pub struct Observation {
    pub result: Option<Option<i64>>,
    pub effects: Vec<Effect>,
}

thread_local! {
    static EFFECTS: RefCell<Vec<Effect>> = const { RefCell::new(Vec::new()) };
    static STATE: Cell<i64> = const { Cell::new(0) };
    static FUEL: Cell<u32> = const { Cell::new(0) };
}

pub fn observe(seed: u64, run: impl FnOnce() -> Option<Option<i64>>) -> Observation {
    STATE.set(seed.cast_signed());
    FUEL.set(12);
    Observation { result: run(), effects: EFFECTS.take() }
}

pub fn record(effect: Effect) {
    EFFECTS.with_borrow_mut(|effects| effects.push(effect));
}

/// A number that depends on the seed and on every call so far.
fn next(input: i64) -> i64 {
    STATE.set(mix(STATE.get(), input));
    STATE.get()
}

pub fn answer(question: i64) -> i64 {
    record(Effect::Asked(question));
    next(question)
}

pub fn note(n: i64) -> i64 {
    record(Effect::Noted(n));
    next(n)
}

/// Ends every loop in time.
pub fn fuel() -> bool {
    FUEL.replace(FUEL.get().saturating_sub(1)) > 0
}

pub fn mix(a: i64, b: i64) -> i64 {
    (a * 7919 + b * 31 + 17) % 1_000_003
}
