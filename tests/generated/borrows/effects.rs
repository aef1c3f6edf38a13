//! The effects of these programs, and their outermost handlers.

use super::grammar::{Kind, Plan, Program};
use crate::registry::Loan;
use hop::prelude::*;

effect! {
    pub Tick { fn tick(); }
    pub Tock { fn tock(); }
    pub Show { fn show(seen: Loan<'_>); }
    pub Scope { fn scoped<A>(body: Susp<A>) -> A; }
    pub Pause { fn pause(); }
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

handler! {
    #[modes(M in once, sendable, multi)]
    pub fn steps<'a, A, R, M>() handles Pause: A -> Step<'a, A, R, M> uses ..R within 'a {
        pause(), k => pure(Step::Paused(k.resume(pure(())))),
        return x => pure(Step::Done(x)),
    }

    #[modes(once, sendable, multi)]
    pub fn no_tick<A>() handles Tick: A -> A { tick(), k => k.resume(pure(())) }

    #[modes(once, sendable, multi)]
    pub fn no_tock<A>() handles Tock: A -> A { tock(), k => k.resume(pure(())) }

    #[modes(once, sendable, multi)]
    pub fn no_show<A>() handles Show: A -> A { show(_), k => k.resume(pure(())) }

    #[modes(once, sendable, multi)]
    pub fn no_pause<A>() handles Pause: A -> A { pause(), k => k.resume(pure(())) }

    #[modes(once, sendable, multi)]
    pub fn inline<A>() handles Scope: A -> A { scoped(body), k => k.resume(body) }
}

pub type Kept<'k, M> = Rest<'k, Loan<'k>, Row![Tick, Tock, Show, Scope], M>;
pub type Job<'h, 'b, R, M> =
    Susp<'h, Loan<'b>, Row![Tick, Tock, Show, Scope, Pause, ..R], Row![], M>;

pub fn plan(program: &Program) -> Plan {
    let Kind::Under(plan) = program.kind() else { unreachable!("handlers get their own node") };
    plan
}
