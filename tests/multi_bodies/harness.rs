//! Runs one body in both modes, and compares what the runs did.

use hop::prelude::*;
use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

effect! {
    pub Probe {
        /// Gives `n` back without suspending.
        fn now(n: i32) -> i32;
        /// Gives `n` back after suspending.
        fn later(n: i32) -> i32;
        /// Drops the continuation.
        fn fail() -> !;
    }

    pub Choice {
        fn flip() -> bool;
    }
}

handler! {
    #[modes(once, multi)]
    pub fn probe<A>() handles Probe: A -> Option<A> {
        now(n), k => k.resume(pure(note(n))),
        later(n), k => {
            let answer = k.resume(pure(note(n))).await;
            pure(answer)
        }
        fail(), _ => {
            note("fail");
            pure(None)
        }
        return x => pure(Some(x)),
    }

    /// Goes on with a clone of the continuation at every operation.
    #[modes(multi)]
    pub fn probe_clones<A>() handles Probe: A -> Option<A> {
        now(n), k => {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(note(n)))
        }
        later(n), k => {
            let clone = k.clone();
            drop(k);
            clone.resume(pure(note(n)))
        }
        fail(), _ => {
            note("fail");
            pure(None)
        }
        return x => pure(Some(x)),
    }

    #[modes(multi)]
    pub fn all<A>() handles Choice: A -> Vec<A> {
        flip(), k => susp! {
            let mut answers = k.clone().resume(pure(true)).await;
            answers.extend(k.resume(pure(false)).await);
            answers
        },
        return x => pure(vec![x]),
    }
}

thread_local! {
    static NOTES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Records a side effect.
pub fn note<T: Display>(value: T) -> T {
    NOTES.with_borrow_mut(|notes| notes.push(value.to_string()));
    value
}

/// The side effects since the last call.
pub fn notes() -> String {
    NOTES.take().join(" ")
}

/// Notes `~name` when it and all its clones are gone.
#[derive(Clone)]
pub struct Guard {
    pub name: &'static str,
    clones: Rc<()>,
}

pub fn guard(name: &'static str) -> Guard {
    Guard { name, clones: Rc::new(()) }
}

impl Guard {
    pub fn touch(&self) {
        note(self.name);
    }

    pub fn into_name(self) -> &'static str {
        self.name
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if Rc::strong_count(&self.clones) == 1 {
            note(format!("~{}", self.name));
        }
    }
}

/// The answer and the notes of a `multi` body, which must not depend on whether it is cloned.
macro_rules! multi {
    ($($body:tt)*) => {{
        let body = || hop::susp!(in $crate::harness::Probe; multi => { $($body)* });
        let plain = (body().handle($crate::harness::probe()).run(), $crate::harness::notes());
        let cloned = (body().handle($crate::harness::probe_clones()).run(), $crate::harness::notes());
        assert_eq!(plain, cloned, "a clone of the continuation behaves differently");
        plain
    }};
}

/// Checks the answer and the notes of a body in both modes.
macro_rules! check {
    ({ $($body:tt)* } => $answer:expr, $notes:expr) => {{
        let body = hop::susp!(in $crate::harness::Probe => { $($body)* });
        let once = (body.handle($crate::harness::probe()).run(), $crate::harness::notes());
        assert_eq!(multi!($($body)*), once, "the modes differ");
        assert_eq!(once.0, $answer);
        assert_eq!(once.1, $notes);
    }};
}
