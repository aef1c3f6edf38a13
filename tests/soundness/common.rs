//! Effects and handlers that serve every mode.

use hop::prelude::*;
use std::panic::{self, AssertUnwindSafe};

effect! {
    pub Ask<Tag = ()> { fn ask() -> u32; }
    pub Abort { fn abort() -> !; }
    pub Pause { fn pause(); }
    pub Scope { fn scoped<A>(body: Susp<A>) -> A; }
}

pub type Rest<'a, A, R, M> = Susp<'a, Step<'a, A, R, M>, R, Row![], M>;

pub enum Step<'a, A, R, M> {
    Done(A),
    Paused(Rest<'a, A, R, M>),
}

impl<A: Clone, R> Clone for Step<'_, A, R, Multi> {
    fn clone(&self) -> Self {
        match self {
            Self::Done(value) => Self::Done(value.clone()),
            Self::Paused(rest) => Self::Paused(rest.clone()),
        }
    }
}

impl<'a, A, R, M> Step<'a, A, R, M> {
    #[track_caller]
    pub fn done(self) -> A {
        let Self::Done(value) = self else { panic!("the body has paused") };
        value
    }

    #[track_caller]
    pub fn paused(self) -> Rest<'a, A, R, M> {
        let Self::Paused(rest) = self else { panic!("the body has finished") };
        rest
    }
}

handler! {
    #[modes(once, sendable, multi)]
    pub fn answer<Tag: 'static, A>(n: u32) handles Ask<Tag>: A -> A {
        ask(), k => k.resume(n, pure(n)),
    }

    #[modes(once, sendable, multi)]
    pub fn attempt<A>() handles Abort: A -> Option<A> {
        abort(), _ => pure(None),
        return x => pure(Some(x)),
    }

    #[modes(M in once, sendable, multi)]
    pub fn steps<'a, A, R, M>() handles Pause: A -> Step<'a, A, R, M> uses ..R within 'a {
        pause(), k => pure(Step::Paused(k.resume(pure(())))),
        return x => pure(Step::Done(x)),
    }

    #[modes(once, sendable, multi)]
    pub fn inline<A>() handles Scope: A -> A {
        scoped(body), k => k.resume(body),
    }
}

#[track_caller]
pub fn assert_panics_with<T>(expected: &str, work: impl FnOnce() -> T) {
    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(work)) else {
        panic!("expected a panic with {expected:?}")
    };
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
    assert!(message.contains(expected), "expected {expected:?} in {message:?}");
}

pub mod once {
    pub type Mode = hop::mode::Once;

    pub fn try_clone<T>(_: &T) -> Option<T> {
        None
    }
}

pub mod sendable {
    pub use super::once::try_clone;

    pub type Mode = hop::mode::Sendable;
}

pub mod multi {
    pub type Mode = hop::mode::Multi;

    pub fn try_clone<T: Clone>(value: &T) -> Option<T> {
        Some(value.clone())
    }
}
