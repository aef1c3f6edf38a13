//! The effects of these programs, their outermost handlers, and what each node is run with.

use super::grammar::{Kind, Plan, Program};
use crate::registry::{Loan, allow_leaks};
use hop::prelude::*;
use std::sync::{Arc, Mutex};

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

/// The newest borrow, and a shelf for continuations that last for the longer `'k`.
pub struct Env<'a, 'k, M> {
    pub loan: Loan<'a>,
    pub lasting: Loan<'k>,
    shelf: Arc<Mutex<Vec<Kept<'k, M>>>>,
    /// A handler has been installed since the shelf was made.
    is_inside: bool,
}

impl<'a, M> Env<'a, 'a, M> {
    pub fn new(loan: Loan<'a>) -> Self {
        Self { lasting: loan.clone(), loan, shelf: Arc::default(), is_inside: false }
    }
}

impl<'k, M> Env<'_, 'k, M> {
    pub fn with<'b>(&self, loan: Loan<'b>) -> Env<'b, 'k, M> {
        let (lasting, shelf) = (self.lasting.clone(), self.shelf.clone());
        Env { loan, lasting, shelf, is_inside: self.is_inside }
    }

    pub fn inside(&self) -> Self {
        Self { is_inside: true, ..self.clone() }
    }

    pub fn take(&self) -> Option<Kept<'k, M>> {
        self.shelf.lock().unwrap().pop()
    }

    pub fn shelve(&self, step: Step<'k, Loan<'k>, Row![Tick, Tock, Show, Scope], M>) {
        if let Step::Paused(rest) = step {
            if self.is_inside {
                allow_leaks();
            }
            self.shelf.lock().unwrap().insert(0, rest);
        }
    }
}

impl<M> Clone for Env<'_, '_, M> {
    fn clone(&self) -> Self {
        self.with(self.loan.clone())
    }
}

pub fn plan(program: &Program) -> Plan {
    let Kind::Under(plan) = program.kind() else { unreachable!("handlers get their own node") };
    plan
}
