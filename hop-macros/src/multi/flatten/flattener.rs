//! The state of the pass, and the steps that all its parts add.

use std::mem;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use syn::{Attribute, Error, Expr, Ident, Label, Lifetime, Stmt};

use super::destination::Destination;
use super::survey::Survey;
use crate::multi::step::{Scope, Step};
use crate::multi::syntax;

pub(super) struct Flattener<'a> {
    pub private: &'a TokenStream,
    pub survey: Rc<Survey>,
    /// The steps of the innermost open scope.
    pub steps: Vec<Step>,
    /// Those of the innermost open body.
    pub unreached: Vec<Stmt>,
    pub targets: Vec<Target>,
    pub open_branches: usize,
    pub is_unsafe: bool,
    pub error: Option<Error>,
    holds_temporaries: bool,
    names: usize,
}

/// A flattened loop or labelled block.
pub(super) struct Target {
    pub label: Option<Label>,
    pub end: Lifetime,
    /// Where `continue` goes, if it is a loop.
    pub head: Option<Lifetime>,
    pub destination: Destination,
}

impl<'a> Flattener<'a> {
    pub fn new(private: &'a TokenStream, survey: Survey) -> Self {
        Self {
            private,
            survey: Rc::new(survey),
            steps: Vec::new(),
            unreached: Vec::new(),
            targets: Vec::new(),
            open_branches: 0,
            is_unsafe: false,
            error: None,
            holds_temporaries: false,
            names: 0,
        }
    }

    pub fn plain(&mut self, mut statement: Stmt) {
        self.retarget_statement(&mut statement);
        self.steps.push(Step::Plain { statement, declared: 0..0 });
    }

    pub fn deliver(&mut self, value: Expr, destination: &Destination) {
        self.plain(destination.delivery(self.private, value));
    }

    /// `unit` has no effect.
    pub fn deliver_unit(&mut self, unit: Expr, destination: &Destination) {
        if destination.wants_value() {
            self.deliver(unit, destination);
        }
    }

    /// Jumps to `end` after a delivery to `destination`, unless that has left already.
    pub fn leave(&mut self, end: &Lifetime, destination: &Destination) {
        if !destination.diverges() {
            self.jump(end);
        }
    }

    pub fn jump(&mut self, end: &Lifetime) {
        self.plain(syntax::statement(syntax::break_to(end)));
    }

    pub fn scope(&mut self, fill: impl FnOnce(&mut Self)) -> Scope {
        let outer = mem::take(&mut self.steps);
        fill(self);
        Scope::new(mem::replace(&mut self.steps, outer))
    }

    pub fn branch(&mut self, fill: impl FnOnce(&mut Self)) -> Scope {
        self.open_branches += 1;
        let scope = self.scope(fill);
        self.open_branches -= 1;
        scope
    }

    /// Adds a block that `fill` leaves by jumping to the label it is given.
    pub fn join(&mut self, fill: impl FnOnce(&mut Self, &Lifetime)) {
        let label = self.label();
        let body = self.scope(|this| fill(this, &label));
        self.steps.push(Step::Join { label, body, end: 0 });
        self.offer_cut();
    }

    /// Lets the plan start a segment here, unless that would drop a scrutinee's temporaries.
    pub fn offer_cut(&mut self) {
        if !self.holds_temporaries {
            self.steps.push(Step::Cut(0));
        }
    }

    /// Runs `fill` for the branches that follow `scrutinee`.
    pub fn matching<T>(&mut self, scrutinee: &Expr, fill: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.holds_temporaries;
        let is_result = matches!(scrutinee, Expr::Verbatim(_));
        self.holds_temporaries |= !is_result && syntax::place_root(scrutinee).is_none();
        let result = fill(self);
        self.holds_temporaries = outer;
        result
    }

    pub fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    pub fn label(&mut self) -> Lifetime {
        Lifetime {
            apostrophe: Span::mixed_site(),
            ident: syntax::generated("label", self.number()),
        }
    }

    /// A new variable for the value of `expr`, which is where errors about the variable point.
    pub fn temporary(&mut self, expr: &Expr) -> Ident {
        let mut name = syntax::generated("value", self.number());
        name.set_span(name.span().located_at(syntax::location(expr)));
        name
    }

    /// Evaluates `expr`, which does not await, into a new variable.
    pub fn spill(&mut self, mut expr: Expr, mutable: bool) -> Ident {
        // They would be linted here.
        while let Expr::Paren(paren) = expr {
            expr = *paren.expr;
        }
        let name = self.temporary(&expr);
        self.plain(syntax::local(syntax::binding(&name, mutable), Some(expr)));
        name
    }

    pub fn refuse_cfg(&mut self, cfg: Option<&Attribute>) {
        if let Some(cfg) = cfg {
            let message = "in a `multi` body, `#[cfg]` cannot remove an `.await` or an operand before one\n\
                           help: use `if cfg!(…)`, or put the attribute on a function of its own";
            self.refuse(Error::new_spanned(cfg, message));
        }
    }

    pub fn refuse(&mut self, error: Error) {
        match &mut self.error {
            Some(first) => first.combine(error),
            none => *none = Some(error),
        }
    }
}
