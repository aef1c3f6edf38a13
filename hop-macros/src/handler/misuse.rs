//! Mistakes in a clause that the syntax alone shows. The compiler would refuse each of them too, but
//! once for each mode, and in terms of hidden types.

use super::arguments::is_rebound;
use super::parse::{Clause, Handler};
use crate::body::leaves::{is_pure, is_resume, is_variable, visit_susp};
use crate::errors::Errors;
use crate::mode::Mode;
use crate::tokens::contains_ident;
use proc_macro2::Ident;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Error, Expr, ExprMethodCall, Stmt, parse_quote};

/// Reports the first such mistake in each clause, and empties that clause.
pub(super) fn check(handler: &mut Handler, errors: &mut Errors) {
    let params: Vec<_> = handler
        .params
        .iter()
        .filter(|param| !param.is_shared)
        .map(|param| &param.name.ident)
        .collect();
    let has_shared = params.len() < handler.params.len();
    let is_affine = handler.modes.iter().any(|mode| *mode != Mode::Multi);
    for clause in handler.clauses.iter_mut().flat_map(|clauses| &mut clauses.operations) {
        let k = clause.k.as_ref().map(|k| &k.ident).filter(|k| !is_rebound(&clause.body, k));
        let mut mistake = discarded_answer(&clause.body, k);
        if let Some(k) = k {
            // A `mut k` may be given another continuation.
            let is_fixed = clause.k.as_ref().is_some_and(|k| k.mutability.is_none());
            let mut uses = Uses {
                k,
                params: &params,
                has_shared,
                is_affine,
                is_fixed,
                is_spent: false,
                mistake,
            };
            uses.visit_expr(&clause.body);
            mistake = uses.mistake;
        }
        if let Some(mistake) = mistake {
            errors.push(mistake);
            *clause = Clause {
                lint_levels: Vec::new(),
                effect: clause.effect,
                name: clause.name.clone(),
                patterns: vec![parse_quote!(_); clause.patterns.len()],
                k: None,
                body: parse_quote!(::core::unreachable!()),
            };
        }
    }
}

/// Finds a branch that ends in `k.resume(…);` or `pure(…);`.
fn discarded_answer(expr: &Expr, k: Option<&Ident>) -> Option<Error> {
    let in_block = |block: &Block| match block.stmts.last()? {
        Stmt::Expr(tail, None) => discarded_answer(tail, k),
        Stmt::Expr(last, Some(semicolon))
            if is_pure(last) || k.is_some_and(|k| is_resume(last, k)) =>
        {
            let message = "remove this `;`: a clause gives its suspension, which has not run yet";
            Some(Error::new(semicolon.span, message))
        }
        _ => None,
    };
    match expr {
        Expr::Block(inner) => in_block(&inner.block),
        Expr::If(choice) => in_block(&choice.then_branch)
            .or_else(|| discarded_answer(&choice.else_branch.as_ref()?.1, k)),
        Expr::Match(choice) => choice.arms.iter().find_map(|arm| discarded_answer(&arm.body, k)),
        _ => None,
    }
}

struct Uses<'a> {
    k: &'a Ident,
    params: &'a [&'a Ident],
    has_shared: bool,
    is_affine: bool,
    is_fixed: bool,
    /// Every way to here has resumed `k`.
    is_spent: bool,
    mistake: Option<Error>,
}

impl Uses<'_> {
    /// Visits code that may not run.
    fn perhaps(&mut self, visit: impl FnOnce(&mut Self)) {
        let was_spent = self.is_spent;
        visit(self);
        self.is_spent = was_spent;
    }

    fn mistake_in(&self, call: &ExprMethodCall) -> Option<String> {
        let k = self.k;
        if call.method == "resume" && call.args.len() != self.params.len() + 1 {
            let params: String = self.params.iter().map(|name| format!("{name}, ")).collect();
            let takes = match self.params {
                [] if self.has_shared => {
                    "just a suspension, as this handler's parameters are shared"
                }
                _ if self.has_shared => {
                    "the next value of each parameter that is not shared, and then a suspension"
                }
                [] => "just a suspension, as this handler has no parameters",
                _ => "the next value of each of the handler's parameters, and then a suspension",
            };
            Some(format!("`resume` takes {takes}; write `{k}.resume({params}pure(…))`"))
        } else if call.method == "resume" && self.is_spent {
            let mode =
                if self.is_affine { "give this handler only `#[modes(multi)]`, and " } else { "" };
            Some(format!(
                "`{k}` is resumed a second time; {mode}write `{k}.clone().resume(…)` the first time"
            ))
        } else if call.method == "clone" && self.is_affine {
            Some(format!(
                "`{k}` can be cloned only in the mode `multi`; give this handler only `#[modes(multi)]`"
            ))
        } else {
            None
        }
    }
}

impl Visit<'_> for Uses<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::MethodCall(call) if is_variable(&call.receiver, self.k) => {
                if let Some(message) = self.mistake_in(call) {
                    self.mistake.get_or_insert(Error::new(call.method.span(), message));
                }
                self.is_spent |= self.is_fixed && call.method == "resume";
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            Expr::If(choice) => {
                self.visit_expr(&choice.cond);
                self.perhaps(|this| this.visit_block(&choice.then_branch));
                if let Some((_, otherwise)) = &choice.else_branch {
                    self.perhaps(|this| this.visit_expr(otherwise));
                }
            }
            Expr::Binary(syn::ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. })
            | Expr::Block(syn::ExprBlock { label: Some(_), .. })
            | Expr::Closure(_)
            | Expr::ForLoop(_)
            | Expr::Loop(_)
            | Expr::While(_) => self.perhaps(|this| visit::visit_expr(this, expr)),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.perhaps(|this| visit::visit_arm(this, arm));
    }

    fn visit_local_init(&mut self, init: &syn::LocalInit) {
        self.visit_expr(&init.expr);
        if let Some((_, otherwise)) = &init.diverge {
            self.perhaps(|this| this.visit_expr(otherwise));
        }
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        if contains_ident(statement.to_token_stream(), "cfg") {
            self.perhaps(|this| visit::visit_stmt(this, statement));
        } else {
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_macro(&mut self, mac: &syn::Macro) {
        self.perhaps(|this| visit_susp(this, mac));
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}
