//! Knows which values of a run are alive, so that a late use is found without reading freed memory.
//!
//! A fault is noted and not raised, since most are found in destructors.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// How many nodes a run may interpret. Resumptions can recurse, and clones can multiply.
const FUEL: u32 = 60;

#[derive(Default)]
pub struct Report {
    /// The first one.
    pub fault: Option<String>,
    pub panics: Vec<String>,
    /// The program has done something after which values may stay alive.
    pub may_leak: bool,
    /// What the run has done that its test wants to have seen.
    pub reached: Vec<&'static str>,
    is_alive: Vec<bool>,
    steps: u32,
}

impl Report {
    pub fn has_leaked(&self) -> bool {
        self.is_alive.contains(&true)
    }
}

thread_local!(static RUN: RefCell<Option<Report>> = const { RefCell::new(None) });

fn with<T>(work: impl FnOnce(&mut Report) -> T) -> T {
    RUN.with_borrow_mut(|run| work(run.as_mut().expect("a run is being observed")))
}

pub fn pack() -> Box<dyn FnOnce() + Send> {
    let run = RUN.take();
    Box::new(|| RUN.set(run))
}

pub fn observe(run: impl FnOnce()) -> Report {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if RUN.with(|run| run.try_borrow().is_ok_and(|run| run.is_none())) {
                print(info);
            }
        }));
    });
    RUN.set(Some(Report::default()));
    attempt(run);
    RUN.take().unwrap()
}

/// Notes a panic, and lets the run go on.
pub fn attempt(work: impl FnOnce()) {
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(work)) {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        with(|run| run.panics.push(message.to_owned()));
    }
}

pub fn require(holds: bool, fault: &str) {
    if !holds {
        with(|run| _ = run.fault.get_or_insert_with(|| fault.to_owned()));
    }
}

pub fn has_fuel() -> bool {
    with(|run| {
        run.steps += 1;
        run.steps <= FUEL
    })
}

pub fn reach(shape: &'static str) {
    with(|run| run.reached.push(shape));
}

pub fn allow_leaks() {
    with(|run| run.may_leak = true);
}

pub fn leak<T>(value: T) {
    allow_leaks();
    std::mem::forget(value);
}

fn is_alive(id: usize) -> bool {
    with(|run| run.is_alive.get(id) == Some(&true))
}

/// It must be dropped once.
pub struct Value(usize);

impl Value {
    pub fn new() -> Self {
        with(|run| {
            run.is_alive.push(true);
            Self(run.is_alive.len() - 1)
        })
    }

    pub fn id(&self) -> usize {
        require(is_alive(self.0), "a value was used after its drop");
        self.0
    }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        self.id();
        Self::new()
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        require(is_alive(self.0), "a value was dropped twice");
        with(|run| run.is_alive.get_mut(self.0).map(|is_alive| *is_alive = false));
    }
}

pub struct Owner(Value, Box<u8>);

impl Owner {
    pub fn new() -> Self {
        Self(Value::new(), Box::new(1))
    }

    pub fn lend(&self) -> Loan<'_> {
        Loan { own: Value::new(), owner: Some(self.0.id()), memory: &self.1 }
    }
}

/// A borrow that checks its owner whenever it is read, cloned or dropped.
pub struct Loan<'a> {
    own: Value,
    owner: Option<usize>,
    memory: &'a u8,
}

impl Loan<'_> {
    pub fn forever() -> Loan<'static> {
        Loan { own: Value::new(), owner: None, memory: &1 }
    }

    pub fn read(&self) {
        self.check("a borrow was read after its end");
    }

    /// For one whose type says so.
    pub fn require_forever(&self) {
        require(self.owner.is_none(), "a borrow was taken for one that lasts for ever");
    }

    fn check(&self, fault: &str) {
        self.own.id();
        require(self.owner.is_none_or(is_alive) && *self.memory == 1, fault);
    }
}

impl Clone for Loan<'_> {
    fn clone(&self) -> Self {
        self.check("a borrow was cloned after its end");
        Self { own: Value::new(), ..*self }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.check("a borrow was dropped after its end");
    }
}
