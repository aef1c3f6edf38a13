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

use quote::{ToTokens, quote_spanned};
use syn::parse::Parser;
use syn::{BinOp, Block, Error, Expr, ExprAwait, Ident, Pat, Stmt, Type, UnOp, parse_quote};

use super::choice::{self, Choice};
use super::destination::Destination;
use super::flattener::Flattener;
use super::interference::{Change, Later};
use super::outline::Outline;
use crate::extent::Extent;
use crate::multi::cfg;
use crate::multi::std_macros::is_constant;
use crate::multi::step::{Await, Step};
use crate::multi::syntax::{self, awaits};

/// How an expression uses an operand.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Value,
    /// It is read or written where it stands, after the other operands.
    Place,
    Borrowed,
    /// It is borrowed or used by value, as its type has it: a receiver, a callee, or the left side
    /// of a comparison.
    Subject,
}

impl Flattener<'_> {
    /// Adds the steps of `expr` up to its last `.await`, and gives what is left to evaluate. The
    /// caller must add that before any other `.await`.
    pub(super) fn hoist(&mut self, expr: Expr) -> Expr {
        self.hoist_as(expr, None)
    }

    pub(super) fn hoist_as(&mut self, mut expr: Expr, declared_type: Option<&Type>) -> Expr {
        if !awaits(&expr) || self.hoist_head(&mut expr) {
            return expr;
        }
        match expr {
            Expr::Await(expr) => self.await_result(expr, false),
            // They might be left around a bare result, where they would be linted.
            Expr::Paren(paren) => self.hoist_as(*paren.expr, declared_type),
            Expr::Group(group) => self.hoist_as(*group.expr, declared_type),
            Expr::Block(_)
            | Expr::Unsafe(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Loop(_)
            | Expr::While(_)
            | Expr::ForLoop(_) => match declared_type {
                Some(_) => syntax::moved(&self.evaluate_as(expr, declared_type)),
                None => self.evaluate(expr),
            },
            other => match self.as_control_flow(&other) {
                Some(lazy) if matches!(other, Expr::Binary(_)) => {
                    self.hoist_as(lazy, Some(&parse_quote!(::core::primitive::bool)))
                }
                Some(control_flow) => self.hoist_as(control_flow, declared_type),
                None => self.hoist_operands(other),
            },
        }
    }

    /// Evaluates `expr` now, into a new variable. Its branches all have one type.
    pub(super) fn evaluate_as(&mut self, expr: Expr, declared_type: Option<&Type>) -> Ident {
        let name = self.temporary(&expr);
        let mut pattern = syntax::binding(&name, false);
        if let Some(declared_type) = declared_type {
            pattern = Pat::Type(syn::PatType {
                attrs: Vec::new(),
                pat: Box::new(pattern),
                colon_token: Default::default(),
                ty: Box::new(declared_type.clone()),
            });
        }
        self.plain(syntax::local(pattern, None));
        self.lower(expr, &Destination::Variable(name.clone()));
        name
    }

    /// Evaluates `expr` now, and gives an expression that coerces the values of its branches.
    fn evaluate(&mut self, expr: Expr) -> Expr {
        let choice = Choice::new(self.private, self.temporary(&expr), &self.survey);
        self.plain(syntax::local(syntax::binding(&choice.variable, false), None));
        let outline = Outline::of(&expr);
        self.lower(expr, &Destination::Choice(choice.clone()));
        choice.value(outline)
    }

    pub(super) fn await_result(&mut self, expr: ExprAwait, may_end_branch: bool) -> Expr {
        let mut operand = self.hoist(*expr.base);
        self.retarget(&mut operand);
        let number = self.number();
        let span = expr.await_token.span;
        self.steps.push(Step::Await(Await {
            operand,
            span,
            number,
            may_end_branch,
            lent: Vec::new(),
            resume: 0,
        }));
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
        if let Expr::Struct(literal) = &mut expr {
            let rest_awaits = literal.rest.as_deref().is_some_and(awaits);
            for field in literal
                .fields
                .iter_mut()
                .rev()
                .skip_while(|field| !rest_awaits && !awaits(&field.expr))
            {
                self.refuse_cfg(cfg::among(&field.attrs));
                // The value of a variable is saved under another name.
                if syntax::as_name(&field.expr).is_some_and(|name| self.may_be_variable(name)) {
                    field.colon_token.get_or_insert_default();
                }
            }
        }
        let order_shows = matches!(&expr, Expr::Binary(binary) if self.order_shows(binary));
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
                Some(operands) => {
                    if let Some(snapshot) = self.hoist_in_order(operands) {
                        self.use_snapshot(&snapshot, &mut expr);
                    }
                }
                None => self.refuse_await_in(expr.to_token_stream()),
            },
        }
        if let (true, Expr::Binary(assignment)) = (order_shows, &expr) {
            self.check_primitive(assignment);
        }
        expr
    }

    /// Gives the snapshot that the first operand needs, if it needs one.
    pub(super) fn hoist_in_order(&mut self, mut operands: Vec<(&mut Expr, Role)>) -> Option<Ident> {
        let last = operands.iter().rposition(|(operand, _)| awaits(operand))?;
        let mut snapshot = None;
        for index in 0..=last {
            self.refuse_cfg(cfg::on_expr(operands[index].0));
            let mut rest = self.hoist(syntax::take(operands[index].0));
            let survey = self.survey.clone();
            let later = operands[index + 1..=last].iter().map(|(operand, _)| &**operand).collect();
            let later = Later { operands: later, survey: &survey, is_unsafe: self.is_unsafe };
            match operands[index].1 {
                _ if index == last => {}
                Role::Value => self.settle_value(&mut rest, &later),
                Role::Borrowed if later.reseats(&rest) => {
                    rest = syntax::moved(&self.spill(syntax::reference(rest), false));
                    rest = syntax::dereference(rest);
                }
                Role::Place | Role::Borrowed => self.settle_place(&mut rest, &later),
                Role::Subject => match later.change_of_subject(&rest) {
                    Change::None => self.settle_place(&mut rest, &later),
                    Change::Possible => snapshot = Some(self.take_snapshot(&mut rest)),
                    // Rust allows that only if the operand was used by value.
                    Change::Certain => self.save(&mut rest),
                },
            }
            *operands[index].0 = rest;
        }
        snapshot
    }

    fn save(&mut self, expr: &mut Expr) {
        let extent = Extent::of(expr);
        *expr = extent.around(syntax::name(&self.spill(syntax::take(expr), false)));
    }

    /// Evaluates now whatever in `expr` could have an effect, or another value later. The rest stays
    /// in its place, where it has an expected type.
    fn settle_value(&mut self, expr: &mut Expr, later: &Later) {
        if let Some(parts) = choice::transparent_parts(expr) {
            return parts.into_iter().for_each(|part| self.settle_value(part, later));
        }
        if later.reseats_borrow(expr) || later.may_change_static(expr) {
            return self.save(expr);
        }
        match expr {
            Expr::Lit(_) | Expr::Const(_) => {}
            Expr::Path(_)
                if !syntax::as_name(expr).is_some_and(|name| self.may_be_variable(name)) => {}
            Expr::Closure(closure) => match self.early_captures(closure, later) {
                Some(captures) if captures.is_empty() => {}
                Some(mut captures) => {
                    captures.push(Stmt::Expr(syntax::take(expr), None));
                    *expr = syntax::block(captures);
                }
                None => self.save(expr),
            },
            Expr::Reference(reference) if syntax::is_promotable(&reference.expr) => {}
            Expr::Reference(reference) => self.settle_place(&mut reference.expr, later),
            _ if choice::is_chosen(expr) => {}
            Expr::If(_) | Expr::Match(_) | Expr::Block(_) => {
                *expr = self.evaluate(syntax::take(expr))
            }
            _ => self.save(expr),
        }
    }

    fn may_be_variable(&self, name: &Ident) -> bool {
        syntax::looks_like_variable(name) || self.survey.declares(name)
    }

    fn settle_place(&mut self, expr: &mut Expr, later: &Later) {
        match expr {
            Expr::Path(_) => {}
            // Such a format string must reach its macro as it is.
            Expr::Macro(call) if is_constant(&call.mac) => {}
            Expr::Field(field) => self.settle_place(&mut field.base, later),
            Expr::Paren(paren) => self.settle_place(&mut paren.expr, later),
            Expr::Group(group) => self.settle_place(&mut group.expr, later),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.settle_place(&mut unary.expr, later);
            }
            Expr::Index(index) => {
                self.settle_place(&mut index.expr, later);
                self.settle_value(&mut index.index, later);
            }
            _ => self.settle_value(expr, later),
        }
    }
}

/// The operands of `expr`, in the order of evaluation.
fn operands(expr: &mut Expr) -> Option<Vec<(&mut Expr, Role)>> {
    use Role::{Place, Subject, Value};
    fn values<'a>(all: impl IntoIterator<Item = &'a mut Expr>) -> Vec<(&'a mut Expr, Role)> {
        all.into_iter().map(|operand| (operand, Value)).collect()
    }
    fn after<'a>(
        first: (&'a mut Expr, Role),
        rest: impl IntoIterator<Item = &'a mut Expr>,
    ) -> Vec<(&'a mut Expr, Role)> {
        [first].into_iter().chain(values(rest)).collect()
    }
    Some(match expr {
        Expr::Array(array) => values(&mut array.elems),
        Expr::Tuple(tuple) => values(&mut tuple.elems),
        Expr::Call(call) => after((&mut call.func, Subject), &mut call.args),
        Expr::MethodCall(call) => after((&mut call.receiver, Subject), &mut call.args),
        Expr::Index(index) => after((&mut index.expr, Place), [&mut *index.index]),
        Expr::Assign(assign) => vec![(&mut assign.right, Value), (&mut assign.left, Place)],
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match *op {
            op if syntax::is_compound_assignment(op) => vec![(right, Value), (left, Place)],
            op if syntax::is_comparison(op) => after((left, Subject), [&mut **right]),
            _ => values([&mut **left, &mut **right]),
        },
        Expr::Range(range) => {
            values(range.start.iter_mut().chain(&mut range.end).map(|e| &mut **e))
        }
        Expr::Struct(literal) => {
            let fields = literal.fields.iter_mut().map(|field| &mut field.expr);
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
    matches!(
        syntax::ungrouped(left),
        Expr::Tuple(_) | Expr::Array(_) | Expr::Struct(_) | Expr::Call(_)
    )
}
