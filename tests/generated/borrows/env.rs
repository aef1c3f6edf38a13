//! What each node is run with.

use super::effects::{Kept, Scope, Show, Step, Tick, Tock, plan};
use super::grammar::{Fate, Program};
use crate::registry::{Loan, allow_leaks};
use hop::prelude::*;
use std::sync::{Arc, Mutex};

/// Where a node runs. Each names the count of the kept continuations that were resumed there, or refused.
pub mod place {
    pub const BODY: &str = "kept, and run in a body";
    pub const RESUMPTION: &str = "kept, and run in a resumption";
    pub const IN_PLACE: &str = "kept, and run in a clause that runs in place";
    pub const AWAITING: &str = "kept, and run in a clause that awaits in place";
    pub const LEASED: &str = "kept, and run in a clause that has `k` and an argument";
    pub const ANSWER: &str = "kept, and run in the answer of a clause";
    pub const RETURN: &str = "kept, and run in a `return` clause";
    pub const DESTRUCTOR: &str = "kept, and run in a destructor";
    pub const CLEAN_UP: &str = "kept, and run in clean-up";

    /// Those that every grammar reaches.
    pub const COMMON: &[&str] = &[BODY, IN_PLACE, AWAITING, LEASED, ANSWER, RETURN, DESTRUCTOR];
}

type Shelf<'k, M> = Arc<Mutex<Vec<Kept<'k, M>>>>;

/// The newest borrow, and a shelf for continuations that last for the longer `'k`.
pub struct Env<'a, 'k, M> {
    pub loan: Loan<'a>,
    pub lasting: Loan<'k>,
    pub place: &'static str,
    shelf: Shelf<'k, M>,
    /// The same shelf, if it is known that `'k` is `'static`.
    eternal: Option<Shelf<'static, M>>,
    /// A handler has been installed since the shelf was made.
    is_inside: bool,
}

impl<M> Env<'static, 'static, M> {
    pub fn first() -> Self {
        let env = Self::new(Loan::forever());
        Self { eternal: Some(env.shelf.clone()), ..env }
    }
}

impl<'a, M> Env<'a, 'a, M> {
    pub fn new(loan: Loan<'a>) -> Self {
        let (lasting, shelf) = (loan.clone(), Arc::default());
        Self { loan, lasting, place: place::BODY, shelf, eternal: None, is_inside: false }
    }
}

impl<'k, M> Env<'_, 'k, M> {
    pub fn with<'b>(&self, loan: Loan<'b>) -> Env<'b, 'k, M> {
        Env {
            loan,
            lasting: self.lasting.clone(),
            shelf: self.shelf.clone(),
            eternal: self.eternal.clone(),
            ..*self
        }
    }

    pub fn inside(&self) -> Self {
        Self { is_inside: true, ..self.clone() }
    }

    pub fn at(&self, place: &'static str) -> Self {
        Self { place, ..self.clone() }
    }

    fn with_new_shelf(&self) -> Self {
        Self { shelf: Arc::default(), eternal: None, is_inside: false, ..self.clone() }
    }

    /// For the clauses of the handler of `node`. One that is handled again lies inside its successor.
    pub fn for_clauses(&self, node: &Program) -> Self {
        match plan(node) {
            plan if plan.is_open => self.inside(),
            plan if matches!(plan.fate, Fate::Rehandle(_)) => self.with_new_shelf(),
            _ => self.clone(),
        }
    }

    /// For what those clauses resume with, which runs inside their handler.
    pub fn for_resumption(&self, node: &Program) -> Self {
        let env = if plan(node).is_open { self.clone() } else { self.with_new_shelf() };
        Self { place: place::RESUMPTION, ..env }
    }

    /// For a handler that borrows nothing.
    pub fn forever(&self) -> Env<'static, 'static, M> {
        let shelf = self.eternal.clone().unwrap_or_default();
        Env { eternal: Some(shelf.clone()), shelf, is_inside: self.is_inside, ..Env::first() }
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
