//! Takes the awaits out of an expression, keeping its order of evaluation.
//!
//! ```text
//! v.insert(index(), a.await + 1)   =>   let first = index();
//!                                       AWAIT a;
//!                                       v.insert(first, RESULT + 1)
//! ```
//!
//! Borrowing a place has no effect to keep in order, so it waits until after the `.await`, where it
//! does not make the state point into itself.

use proc_macro2::Span;
use quote::{ToTokens, quote_spanned};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Error, Expr, ExprAwait, Ident, Stmt, Type, UnOp, parse_quote};

use super::Flattener;
use crate::multi::cfg;
use crate::multi::std_macros::is_constant;
use crate::multi::step::{Await, Step};
use crate::multi::syntax::{self, awaits};

/// How an expression uses an operand.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Value,
    /// It may borrow the operand where it stands.
    Place,
}

impl Flattener<'_> {
    /// Adds the steps of `expr` up to its last `.await`, and gives what is left to evaluate. The
    /// caller must add that before any other `.await`.
    pub(super) fn hoist(&mut self, expr: Expr) -> Expr {
        self.hoist_as(expr, None)
    }

    pub(super) fn hoist_as(&mut self, expr: Expr, declared_type: Option<&Type>) -> Expr {
        if !awaits(&expr) {
            return expr;
        }
        match expr {
            Expr::Await(expr) => self.await_result(expr, false),
            // They might be left around a bare result, where they would be linted.
            Expr::Paren(paren) => self.hoist_as(*paren.expr, declared_type),
            Expr::Block(_)
            | Expr::Unsafe(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Loop(_)
            | Expr::While(_)
            | Expr::ForLoop(_) => syntax::moved(&self.evaluate(expr, declared_type)),
            other => match self.as_control_flow(&other) {
                Some(control_flow) => self.hoist_as(control_flow, declared_type),
                None => self.hoist_operands(other),
            },
        }
    }

    pub(super) fn await_result(&mut self, expr: ExprAwait, may_end_branch: bool) -> Expr {
        let mut operand = self.hoist(*expr.base);
        self.retarget(&mut operand);
        let number = self.number();
        let span = expr.await_token.span;
        self.steps.push(Step::Await(Await { operand, span, number, may_end_branch, resume: 0 }));
        // A call, unlike a variable, keeps the type `!` for the expression around it to see.
        let mut result = syntax::generated("result", number);
        result.set_span(span);
        Expr::Verbatim(quote_spanned!(span=> #result.value()))
    }

    /// The `if` or `match` that `expr` stands for, if it may skip one of its awaits.
    pub(super) fn as_control_flow(&mut self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Binary(lazy) if matches!(lazy.op, BinOp::And(_)) && awaits(&lazy.right) => {
                let (left, right) = (*lazy.left.clone(), *lazy.right.clone());
                Some(syntax::if_else(left, right, Some(parse_quote!(false))))
            }
            Expr::Binary(lazy) if matches!(lazy.op, BinOp::Or(_)) && awaits(&lazy.right) => {
                let (left, right) = (*lazy.left.clone(), *lazy.right.clone());
                Some(syntax::if_else(left, parse_quote!(true), Some(right)))
            }
            Expr::Macro(call) => self.macro_as_control_flow(&call.mac),
            _ => None,
        }
    }

    /// Like [`Self::hoist`], for an expression that evaluates each of its operands once.
    pub(super) fn hoist_operands(&mut self, mut expr: Expr) -> Expr {
        if let Expr::Struct(literal) = &expr {
            let hoisted = literal.fields.iter().rev().skip_while(|field| !awaits(&field.expr));
            hoisted.for_each(|field| self.refuse_cfg(cfg::among(&field.attrs)));
        }
        match &mut expr {
            Expr::Macro(call) => self.hoist_arguments(&mut call.mac),
            // Tokens are passed on as they are when they do not parse.
            Expr::Verbatim(code) if let Err(error) = Block::parse_within.parse2(code.clone()) => {
                self.refuse(error);
            }
            Expr::Assign(assign) if awaits(&assign.left) && is_destructuring(&assign.left) => {
                let message = "a `multi` body cannot `.await` on the left of a destructuring \
                               assignment\nhelp: bind the result with `let` first";
                self.refuse(Error::new_spanned(&assign.left, message));
            }
            _ => match operands(&mut expr) {
                Some(operands) => self.hoist_in_order(operands),
                None => self.refuse_await_in(expr.to_token_stream()),
            },
        }
        expr
    }

    pub(super) fn hoist_in_order(&mut self, mut operands: Vec<(&mut Expr, Role)>) {
        let Some(last) = operands.iter().rposition(|(operand, _)| awaits(operand)) else {
            return;
        };
        for index in 0..=last {
            self.refuse_cfg(cfg::on_expr(operands[index].0));
            let mut rest = self.hoist(syntax::take(operands[index].0));
            let later = &operands[index + 1..=last];
            let is_overwritten = |root| later.iter().any(|(later, _)| overwrites(later, root));
            match operands[index].1 {
                _ if index == last => {}
                // Rust allows that only if the operand was copied, not borrowed.
                Role::Place if syntax::place_root(&rest).is_some_and(is_overwritten) => {
                    rest = syntax::moved(&self.spill(rest, false));
                }
                Role::Place => self.settle_place(&mut rest),
                Role::Value => self.settle_value(&mut rest),
            }
            *operands[index].0 = rest;
        }
    }

    /// Evaluates now whatever in `expr` could have an effect, or another value later.
    fn settle_value(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Lit(_) | Expr::Const(_) => {}
            Expr::Path(_) if !syntax::as_name(expr).is_some_and(syntax::looks_like_variable) => {}
            // In its place, a closure gets its signature from the function that it is passed to.
            Expr::Closure(closure) if closure.capture.is_none() => {}
            Expr::Reference(reference) => self.settle_place(&mut reference.expr),
            Expr::Paren(paren) => self.settle_value(&mut paren.expr),
            Expr::Group(group) => self.settle_value(&mut group.expr),
            Expr::Array(array) => array.elems.iter_mut().for_each(|e| self.settle_value(e)),
            Expr::Tuple(tuple) => tuple.elems.iter_mut().for_each(|e| self.settle_value(e)),
            _ => *expr = syntax::moved(&self.spill(syntax::take(expr), false)),
        }
    }

    fn settle_place(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(_) => {}
            // Such a format string must reach its macro as it is.
            Expr::Macro(call) if is_constant(&call.mac) => {}
            Expr::Field(field) => self.settle_place(&mut field.base),
            Expr::Paren(paren) => self.settle_place(&mut paren.expr),
            Expr::Group(group) => self.settle_place(&mut group.expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.settle_place(&mut unary.expr);
            }
            Expr::Index(index) => {
                self.settle_place(&mut index.expr);
                self.settle_value(&mut index.index);
            }
            _ => self.settle_value(expr),
        }
    }

    /// Evaluates `expr`, which does not await, into a new variable.
    pub(super) fn spill(&mut self, expr: Expr, mutable: bool) -> Ident {
        let name = self.temporary(&expr);
        self.plain(syntax::local(syntax::binding(&name, mutable), Some(expr)));
        name
    }
}

/// The operands of `expr`, in the order of evaluation.
fn operands(expr: &mut Expr) -> Option<Vec<(&mut Expr, Role)>> {
    use Role::{Place, Value};
    fn values<'a>(all: impl IntoIterator<Item = &'a mut Expr>) -> Vec<(&'a mut Expr, Role)> {
        all.into_iter().map(|operand| (operand, Value)).collect()
    }
    fn after<'a>(
        place: &'a mut Expr,
        rest: impl IntoIterator<Item = &'a mut Expr>,
    ) -> Vec<(&'a mut Expr, Role)> {
        [(place, Place)].into_iter().chain(values(rest)).collect()
    }
    Some(match expr {
        Expr::Array(array) => values(&mut array.elems),
        Expr::Tuple(tuple) => values(&mut tuple.elems),
        Expr::Call(call) => after(&mut call.func, &mut call.args),
        Expr::MethodCall(call) => after(&mut call.receiver, &mut call.args),
        Expr::Index(index) => after(&mut index.expr, [&mut *index.index]),
        Expr::Assign(assign) => vec![(&mut assign.right, Value), (&mut assign.left, Place)],
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match *op {
            op if syntax::is_compound_assignment(op) => vec![(right, Value), (left, Place)],
            op if syntax::is_comparison(op) => after(left, [&mut **right]),
            _ => values([&mut **left, &mut **right]),
        },
        Expr::Range(range) => {
            values(range.start.iter_mut().chain(&mut range.end).map(|e| &mut **e))
        }
        Expr::Struct(literal) => {
            let fields = literal.fields.iter_mut().map(|field| {
                field.colon_token.get_or_insert_default();
                &mut field.expr
            });
            values(fields.chain(literal.rest.as_deref_mut()))
        }
        Expr::Break(jump) => values(jump.expr.as_deref_mut()),
        Expr::Return(jump) => values(jump.expr.as_deref_mut()),
        Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Field(syn::ExprField { base: expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::RawAddr(syn::ExprRawAddr { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Repeat(syn::ExprRepeat { expr, .. })
        | Expr::Try(syn::ExprTry { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. }) => values([&mut **expr]),
        _ => return None,
    })
}

fn is_destructuring(left: &Expr) -> bool {
    matches!(left, Expr::Tuple(_) | Expr::Array(_) | Expr::Struct(_) | Expr::Call(_))
}

/// Whether `expr` assigns to `root` or borrows it mutably.
fn overwrites(expr: &Expr, root: &Ident) -> bool {
    struct Finder<'a>(&'a Ident, bool);

    impl Visit<'_> for Finder<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            let written = match expr {
                Expr::Assign(assign) => Some(&assign.left),
                Expr::Binary(e) if syntax::is_compound_assignment(e.op) => Some(&e.left),
                Expr::Reference(e) if e.mutability.is_some() => Some(&e.expr),
                _ => None,
            };
            self.1 |= written.and_then(|place| syntax::place_root(place)) == Some(self.0);
            visit::visit_expr(self, expr);
        }
    }

    let mut finder = Finder(root, false);
    finder.visit_expr(expr);
    finder.1
}

/// A token that stands for `expr` in errors. Asking a large expression for its span would print it.
pub(super) fn location(expr: &Expr) -> Span {
    match expr {
        Expr::MethodCall(call) => call.method.span(),
        Expr::Call(call) => location(&call.func),
        Expr::Binary(binary) => binary.op.span(),
        Expr::Block(block) => match block.block.stmts.last() {
            Some(Stmt::Expr(last, _)) => location(last),
            _ => block.block.brace_token.span.open(),
        },
        Expr::If(expr) => expr.if_token.span,
        Expr::Match(expr) => expr.match_token.span,
        Expr::Loop(expr) => expr.loop_token.span,
        other => other.span(),
    }
}
