//! The operations and functions that generated bodies call, and the record of those calls.

use hop::prelude::*;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

effect! {
    pub Oracle {
        /// Answers without suspending.
        fn now(question: i64) -> i64;
        /// Answers after suspending.
        fn later(question: i64) -> i64;
        fn fail() -> !;
    }
}

handler! {
    #[modes(once, multi)]
    pub fn oracle<A>() handles Oracle: A -> Option<A> {
        now(question), k => k.resume(pure(answer(question))),
        later(question), k => {
            let result = k.resume(pure(answer(question))).await;
            pure(result)
        }
        fail(), _ => pure(None),
        return x => pure(Some(x)),
    }

    /// Goes on with a clone of the continuation at every operation.
    #[modes(multi)]
    pub fn oracle_with_clones<A>() handles Oracle: A -> Option<A> {
        now(question), k => susp! {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(answer(question))).await
        },
        later(question), k => {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(answer(question)))
        }
        fail(), _ => pure(None),
        return x => pure(Some(x)),
    }
}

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

fn record(effect: Effect) {
    EFFECTS.with_borrow_mut(|effects| effects.push(effect));
}

/// A number that depends on the seed and on every call so far.
fn next(input: i64) -> i64 {
    STATE.set(mix(STATE.get(), input));
    STATE.get()
}

fn answer(question: i64) -> i64 {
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

pub fn small(n: i64) -> i64 {
    n % 4
}

pub fn even(n: i64) -> bool {
    n % 2 == 0
}

pub fn digit(n: i64) -> char {
    char::from(b'0' + n.rem_euclid(10) as u8)
}

pub fn often_some(n: i64) -> Option<i64> {
    (n % 5 != 0).then_some(n)
}

pub fn rarely_none(n: i64) -> Option<i64> {
    (n % 11 != 0).then_some(n)
}

pub fn total(numbers: Vec<i64>) -> i64 {
    numbers.into_iter().fold(0, mix)
}

pub fn weigh(text: &str) -> i64 {
    text.bytes().map(i64::from).fold(0, mix)
}

pub struct Pair {
    pub first: i64,
    pub second: i64,
}

impl Pair {
    pub fn mixed(self) -> i64 {
        mix(self.first, self.second)
    }
}

/// Records when it and all its clones are gone.
#[derive(Clone)]
pub struct Guard(Rc<i64>);

pub fn guard(id: i64) -> Guard {
    Guard(Rc::new(id))
}

pub fn inspect(guard: &Guard) {
    guard.touch();
}

impl Guard {
    pub fn touch(&self) {
        record(Effect::Touched(*self.0));
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if Rc::strong_count(&self.0) == 1 {
            record(Effect::Dropped(*self.0));
        }
    }
}
