//! Flattens `if` and `match`.

use std::collections::VecDeque;

use syn::{BinOp, Expr, ExprIf, ExprMatch, Lifetime, Pat};

use super::destination::Destination;
use super::flattener::Flattener;
use super::guards::has_awaiting_guard;
use super::outline;
use crate::extent::Extent;
use crate::multi::cfg;
use crate::multi::step::{Arm, MatchTokens, Step};
use crate::multi::syntax::{self, awaits};

impl Flattener<'_> {
    /// Takes the awaits out of an `if`, a `match` or a `for` that has them only in what it evaluates
    /// first. It can then stay where it is, with the type that is expected there.
    pub(super) fn hoist_head(&mut self, expr: &mut Expr) -> bool {
        let Some(first) = head(expr).map(syntax::take) else { return false };
        let is_all = !awaits(expr);
        let first = if is_all { self.hoist(first) } else { first };
        if let Some(head) = head(expr) {
            *head = first;
        }
        is_all
    }

    /// ```text
    /// if a { x } else if b { y } else { z }
    /// =>   'end: { if a { x; break 'end } if b { y; break 'end } z; break 'end }
    /// ```
    pub(super) fn if_chain(&mut self, expr: ExprIf, destination: &Destination) {
        self.join(|this, end| {
            let (mut rest, mut unit) = (Some(Expr::If(expr)), syntax::unit());
            while let Some(Expr::If(link)) = rest {
                if link.else_branch.is_none() && destination.wants_value() {
                    unit = outline::unit_of_if(this.private, &link);
                }
                this.when(*link.cond, |this| {
                    this.block(None, link.then_branch, destination);
                    this.leave(end, destination);
                });
                rest = link.else_branch.map(|(_, otherwise)| *otherwise);
            }
            let last = this.branch(|this| match rest {
                Some(otherwise) => this.lower(otherwise, destination),
                None => this.deliver_unit(unit, destination),
            });
            this.steps.push(Step::Scope(last));
            this.leave(end, destination);
        });
    }

    /// Adds the steps of `then`, which must not run off their end, under `condition`.
    ///
    /// ```text
    /// if let P = a && b.await { then }
    /// =>   'no: { if let P = a { AWAIT b; if RESULT { then } break 'no } break 'no }
    /// ```
    pub(super) fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let mut tests = VecDeque::new();
        split_conjunction(condition, &mut tests);
        if tests.len() == 1 {
            return self.nest_tests(tests, None, then);
        }
        self.join(|this, failed| this.nest_tests(tests, Some(failed), then));
    }

    fn nest_tests(
        &mut self,
        mut tests: VecDeque<Expr>,
        failed: Option<&Lifetime>,
        then: impl FnOnce(&mut Self),
    ) {
        let mut condition = match tests.pop_front() {
            None => return then(self),
            Some(Expr::Let(mut test)) => {
                *test.expr = self.hoist(syntax::take(&mut test.expr));
                Expr::Let(test)
            }
            Some(test) => self.hoist(test),
        };
        self.retarget(&mut condition);
        let fill = |this: &mut Self| this.branch(|this| this.nest_tests(tests, failed, then));
        let then = match &condition {
            Expr::Let(test) => self.matching(&test.expr, fill),
            _ => fill(self),
        };
        self.steps.push(Step::If { condition, then });
        self.offer_cut();
        if let Some(failed) = failed {
            self.jump(failed);
        }
    }

    pub(super) fn match_arms(&mut self, expr: ExprMatch, destination: &Destination) {
        let scrutinee = self.hoist(*expr.expr);
        self.join(|this, end| {
            if expr.arms.iter().any(has_awaiting_guard) {
                return this.match_in_rounds(scrutinee, expr.arms, destination, end);
            }
            let arms = this.matching(&scrutinee, |this| {
                expr.arms.into_iter().map(|arm| this.arm(arm, destination, end)).collect()
            });
            this.push_match(scrutinee, (expr.match_token, expr.brace_token), arms);
        });
    }

    pub(super) fn arm(
        &mut self,
        mut arm: syn::Arm,
        destination: &Destination,
        end: &Lifetime,
    ) -> Arm {
        if awaits(&arm.body) {
            self.refuse_cfg(cfg::among(&arm.attrs));
        }
        if let Pat::Guard(guarded) = &mut arm.pat {
            self.retarget(&mut guarded.guard);
        }
        let last = match &*arm.body {
            Expr::Block(body) => body.block.brace_token.span.join(),
            body => Extent::of(body).1,
        };
        let body = self.branch(|this| {
            this.offer_cut();
            this.lower(*arm.body, destination);
            this.leave(end, destination);
        });
        Arm { attrs: arm.attrs, pattern: arm.pat, body, end: last }
    }

    pub(super) fn push_match(&mut self, mut scrutinee: Expr, tokens: MatchTokens, arms: Vec<Arm>) {
        self.retarget(&mut scrutinee);
        self.steps.push(Step::Match { scrutinee, tokens, arms });
    }
}

fn head(expr: &mut Expr) -> Option<&mut Expr> {
    fn first_test(condition: &mut Expr) -> &mut Expr {
        if !binds(condition) {
            return condition;
        }
        match condition {
            Expr::Let(test) => &mut test.expr,
            Expr::Binary(both) => first_test(&mut both.left),
            other => other,
        }
    }
    match expr {
        Expr::If(expr) => Some(first_test(&mut expr.cond)),
        Expr::Match(expr) => Some(&mut expr.expr),
        Expr::ForLoop(expr) => Some(&mut expr.expr),
        _ => None,
    }
}

/// Splits `a && b` where `b` awaits or either binds.
fn split_conjunction(condition: Expr, tests: &mut VecDeque<Expr>) {
    match condition {
        Expr::Binary(both)
            if matches!(both.op, BinOp::And(_))
                && (binds(&both.right) || awaits(&both.right) || binds(&both.left)) =>
        {
            split_conjunction(*both.left, tests);
            split_conjunction(*both.right, tests);
        }
        test => tests.push_back(test),
    }
}

fn binds(condition: &Expr) -> bool {
    match condition {
        Expr::Binary(both) => binds(&both.right) || binds(&both.left),
        other => matches!(other, Expr::Let(_)),
    }
}
