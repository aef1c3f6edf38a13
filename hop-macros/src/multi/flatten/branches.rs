//! Flattens `if` and `match`.

use std::collections::VecDeque;

use quote::quote;
use syn::{BinOp, Expr, ExprIf, ExprMatch, Ident, Lifetime, Pat, Stmt, UnOp, parse_quote};

use super::{Destination, Flattener};
use crate::multi::cfg;
use crate::multi::step::{Arm, Step};
use crate::multi::syntax::{self, awaits};

impl Flattener<'_> {
    /// ```text
    /// if a { x } else if b { y } else { z }
    /// =>   'end: { if a { x; break 'end } if b { y; break 'end } z; break 'end }
    /// ```
    pub(super) fn if_chain(&mut self, expr: ExprIf, destination: &Destination) {
        self.join(|this, end| {
            let mut rest = Some(Expr::If(expr));
            while let Some(Expr::If(link)) = rest {
                this.when(*link.cond, |this| {
                    this.block(None, link.then_branch, destination);
                    this.leave(end, destination);
                });
                rest = link.else_branch.map(|(_, otherwise)| *otherwise);
            }
            let last = this.branch(|this| match rest {
                Some(otherwise) => this.lower(otherwise, destination),
                None => this.deliver_unit(destination),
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
        let then = self.branch(|this| this.nest_tests(tests, failed, then));
        self.steps.push(Step::If { condition, then });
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
            let arms = expr.arms.into_iter();
            let arms = arms.map(|arm| this.arm(arm, destination, end)).collect();
            this.push_match(scrutinee, arms);
        });
    }

    /// A `match` cannot be left and entered again in a guard, so each guard that awaits runs between
    /// two matches, on bindings of its own.
    ///
    /// ```text
    /// match s { A => a, B(x) if g(x).await => b, C => c }
    /// =>   match s { A => a, _ => {} }
    ///      let passed = match s.clone() { B(x) => g(x).await, _ => false };
    ///      match s { B(x) if passed => b, C => c, _ => unreachable!() }
    /// ```
    fn match_in_rounds(
        &mut self,
        scrutinee: Expr,
        arms: Vec<syn::Arm>,
        destination: &Destination,
        end: &Lifetime,
    ) {
        let private = self.private;
        let scrutinee = self.repeatable(scrutinee);
        self.plain(exhaustiveness_check(private, &scrutinee, &arms));

        let mut arms = VecDeque::from(arms);
        while let Some(mut first) = arms.pop_front() {
            if has_awaiting_guard(&first)
                && let Pat::Guard(guarded) = &mut first.pat
            {
                self.refuse_cfg(cfg::among(&first.attrs));
                let guard = syntax::take(&mut guarded.guard);
                let passed = self.run_guard(&scrutinee, &guarded.pat, guard);
                *guarded.guard = syntax::name(&passed);
                first.attrs.push(parse_quote!(#[allow(unused_variables)]));
            }
            let others = arms.iter().take_while(|arm| !has_awaiting_guard(arm));
            let round: Vec<_> = arms.drain(..others.count()).collect();
            self.join(|this, next_round| {
                let round = [first].into_iter().chain(round);
                let mut round: Vec<_> = round.map(|arm| this.arm(arm, destination, end)).collect();
                round.push(Arm {
                    attrs: vec![parse_quote!(#[allow(unreachable_patterns)])],
                    pattern: parse_quote!(_),
                    body: this.scope(|this| this.jump(next_round)),
                });
                this.push_match(scrutinee.clone(), round);
            });
        }
        let impossible = syntax::call(quote!(#private::unreachable_step), []);
        self.deliver(impossible, &Destination::Return);
    }

    fn run_guard(&mut self, scrutinee: &Expr, pattern: &Pat, guard: Expr) -> Ident {
        let private = self.private;
        let subject = match scrutinee {
            Expr::Reference(_) => scrutinee.clone(),
            place => {
                let borrow = syntax::reference(place.clone());
                syntax::call(quote!(#private::duplicate), [borrow])
            }
        };
        let mut trial: ExprMatch = parse_quote! {
            match () {
                #[allow(unused_variables, unused_mut)]
                #pattern => (),
                #[allow(unreachable_patterns)]
                _ => false,
            }
        };
        *trial.expr = subject;
        *trial.arms[0].body = guard;
        self.evaluate(Expr::Match(trial), None)
    }

    /// An expression for the same place as `expr` that can be evaluated again and again.
    pub(super) fn repeatable(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Reference(reference) if is_fixed_place(&reference.expr) => {
                Expr::Reference(reference)
            }
            place if is_fixed_place(&place) => place,
            Expr::Reference(mut reference) => {
                *reference.expr = self.repeatable(syntax::take(&mut reference.expr));
                Expr::Reference(reference)
            }
            Expr::Field(mut field) => {
                *field.base = self.repeatable(syntax::take(&mut field.base));
                Expr::Field(field)
            }
            Expr::Index(mut index) => {
                *index.expr = self.repeatable(syntax::take(&mut index.expr));
                let position = syntax::reference(self.repeatable(syntax::take(&mut index.index)));
                *index.index = syntax::call(quote!(::core::clone::Clone::clone), [position]);
                Expr::Index(index)
            }
            value => syntax::name(&self.spill(value, true)),
        }
    }

    fn arm(&mut self, mut arm: syn::Arm, destination: &Destination, end: &Lifetime) -> Arm {
        if awaits(&arm.body) {
            self.refuse_cfg(cfg::among(&arm.attrs));
        }
        if let Pat::Guard(guarded) = &mut arm.pat {
            self.retarget(&mut guarded.guard);
        }
        let body = self.branch(|this| {
            this.lower(*arm.body, destination);
            this.leave(end, destination);
        });
        Arm { attrs: arm.attrs, pattern: arm.pat, body }
    }

    fn push_match(&mut self, mut scrutinee: Expr, arms: Vec<Arm>) {
        self.retarget(&mut scrutinee);
        self.steps.push(Step::Match { scrutinee, arms });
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

fn has_awaiting_guard(arm: &syn::Arm) -> bool {
    matches!(&arm.pat, Pat::Guard(guarded) if awaits(&guarded.guard))
}

fn is_fixed_place(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_fixed_place(&field.base),
        Expr::Paren(paren) => is_fixed_place(&paren.expr),
        Expr::Group(group) => is_fixed_place(&group.expr),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_fixed_place(&unary.expr),
        _ => false,
    }
}

/// The original `match` without its code, never run, for rustc to find a missing arm in.
fn exhaustiveness_check(
    private: &proc_macro2::TokenStream,
    scrutinee: &Expr,
    arms: &[syn::Arm],
) -> Stmt {
    let arms = arms.iter().map(|arm| {
        let cfgs = arm.attrs.iter().filter(|a| cfg::is_cfg(a));
        match &arm.pat {
            Pat::Guard(syn::PatGuard { pat, .. }) => quote!(#(#cfgs)* #pat if false => {}),
            pattern => quote!(#(#cfgs)* #pattern => {}),
        }
    });
    syntax::sealed(quote! {
        #[allow(unreachable_code, unused_variables, unused_mut, clippy::pedantic)]
        if false {
            #private::unreachable_step();
            match (#scrutinee) { #(#arms)* }
        }
    })
}
