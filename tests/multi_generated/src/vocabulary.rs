//! The functions, types and macros that generated bodies use.
#![allow(dead_code, unused_macros, reason = "a few programs do not use them all")]

use crate::record::{Effect, mix, record};
use std::fmt::Display;
pub use std::rc::Rc;

macro_rules! defer {
    ($id:expr) => {
        let _guard = guard($id);
    };
}

macro_rules! bind {
    ($name:ident = $value:expr) => {
        let $name = $value;
    };
}

macro_rules! report {
    ($value:expr) => {
        note($value);
    };
}

macro_rules! bump {
    ($place:expr) => {
        roll(&mut $place)
    };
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

    pub fn into_number(self, n: i64) -> i64 {
        mix(*self.0, n)
    }

    pub fn finish(self) {
        self.touch();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if Rc::strong_count(&self.0) == 1 {
            record(Effect::Dropped(*self.0));
        }
    }
}

pub fn consume(guard: Guard, n: i64) -> i64 {
    guard.finish();
    n
}

#[derive(Clone)]
pub struct Holder {
    pub first: Guard,
    others: Vec<Guard>,
}

pub fn holder(id: i64) -> Holder {
    Holder { first: guard(id), others: Vec::new() }
}

impl Holder {
    pub fn touch(&self) {
        self.first.touch();
    }

    pub fn push(&mut self, id: i64) {
        self.others.push(guard(id));
    }

    pub fn finish(self) {
        self.touch();
    }
}

#[derive(Clone, Copy)]
pub struct Score(pub i64);

impl Score {
    pub fn get(&self) -> i64 {
        self.0
    }

    pub fn add(&mut self, n: i64) {
        self.0 = mix(self.0, n);
    }
}

pub fn add_to(score: &mut Score, n: i64) {
    score.add(n);
}

pub fn roll(n: &mut i64) -> i64 {
    *n = mix(*n, 1);
    *n
}

#[derive(Clone, Copy)]
pub struct Cursor {
    pub position: i64,
    pub score: Score,
    pub cells: [i64; 4],
}

pub fn cursor(position: i64) -> Cursor {
    Cursor { position, score: Score(0), cells: [1, 20, 300, 4000] }
}

pub fn index(n: i64) -> usize {
    n.rem_euclid(4) as usize
}

impl Cursor {
    pub fn advance(&mut self) -> i64 {
        roll(&mut self.cells[index(self.position)]);
        roll(&mut self.position)
    }

    pub fn sum(&self) -> i64 {
        self.cells.into_iter().fold(mix(self.position, self.score.0), mix)
    }

    pub fn mixed_with(self, n: i64) -> i64 {
        mix(self.sum(), n)
    }
}

pub fn triple(n: i64) -> i64 {
    n * 3
}

pub fn measure(bytes: &[u8], n: i64) -> i64 {
    mix(bytes.len() as i64, n)
}

pub fn measure_if_any(bytes: Option<&[u8]>, n: i64) -> i64 {
    bytes.map_or(n, |bytes| measure(bytes, n))
}

pub fn apply(function: fn(i64) -> i64, n: i64) -> i64 {
    mix(function(n), 0)
}

pub fn apply_to_text(function: impl Fn(&str) -> i64, n: i64) -> i64 {
    mix(function("text"), n)
}

pub fn show(value: Rc<dyn Display>, n: i64) -> i64 {
    mix(weigh(&value.to_string()), n)
}

pub fn promoted(constant: &'static i64, n: i64) -> i64 {
    mix(*constant, n)
}

pub trait View: Clone + IntoIterator {
    fn touch(&self) {
        record(Effect::Touched(self.clone().into_iter().count() as i64));
    }
}

impl<T: Clone + IntoIterator> View for T {}
