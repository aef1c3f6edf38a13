//! Points the user's `break` and `continue` at the labels of flattened loops and blocks.
//!
//! ```text
//! break 'outer value   =>   { result = value; break 'generated }
//! ```

use std::mem;

use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, Label, Lifetime, Macro, Stmt, parse_quote};

use super::flattener::{Flattener, Target};
use crate::multi::std_macros::StdMacro;
use crate::multi::{syntax, tokens};

impl Flattener<'_> {
    pub(super) fn retarget(&self, expr: &mut Expr) {
        if let Some(mut retargeter) = self.retargeter() {
            retargeter.visit_expr_mut(expr);
        }
    }

    pub(super) fn retarget_statement(&self, statement: &mut Stmt) {
        if let Some(mut retargeter) = self.retargeter() {
            retargeter.visit_stmt_mut(statement);
        }
    }

    fn retargeter(&self) -> Option<Retargeter<'_>> {
        (!self.targets.is_empty()).then(|| Retargeter {
            private: self.private,
            targets: &self.targets,
            inner_loops: 0,
            inner_labels: Vec::new(),
        })
    }
}

struct Retargeter<'a> {
    private: &'a TokenStream,
    targets: &'a [Target],
    inner_loops: usize,
    inner_labels: Vec<Lifetime>,
}

impl<'a> Retargeter<'a> {
    fn target(&self, label: Option<&Lifetime>) -> Option<&'a Target> {
        match label {
            Some(label) => {
                let outer =
                    self.targets.iter().map(|target| target.label.as_ref().map(|l| &l.name));
                let declared = outer.chain(self.inner_labels.iter().map(Some));
                self.targets.get(syntax::resolve_label(label, declared)?)
            }
            None if self.inner_loops > 0 => None,
            None => self.targets.iter().rfind(|target| target.head.is_some()),
        }
    }

    fn within(&mut self, label: Option<Label>, is_loop: bool, visit: impl FnOnce(&mut Self)) {
        let outer = (self.inner_labels.len(), self.inner_loops);
        self.inner_labels.extend(label.map(|label| label.name));
        self.inner_loops += usize::from(is_loop);
        visit(self);
        self.inner_labels.truncate(outer.0);
        self.inner_loops = outer.1;
    }

    fn break_with(&self, value: Option<Expr>, target: &Target) -> Expr {
        let jump = syntax::break_to(&target.end);
        if value.is_none() && !target.destination.wants_value() {
            return jump;
        }
        let value = value.unwrap_or_else(syntax::unit);
        let delivery = target.destination.delivery(self.private, value);
        syntax::block(vec![delivery, syntax::statement(jump)])
    }
}

impl VisitMut for Retargeter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Async(_) | Expr::Closure(_) | Expr::Const(_) => {}
            Expr::Loop(e) => self.within(e.label.clone(), true, |v| v.visit_expr_loop_mut(e)),
            Expr::While(e) => self.within(e.label.clone(), true, |v| v.visit_expr_while_mut(e)),
            Expr::Block(e) => self.within(e.label.clone(), false, |v| v.visit_expr_block_mut(e)),
            Expr::ForLoop(e) => {
                self.visit_expr_mut(&mut e.expr);
                self.within(e.label.clone(), true, |v| v.visit_block_mut(&mut e.body));
            }
            Expr::Break(jump) => {
                self.visit_expr_break_mut(jump);
                if let Some(target) = self.target(jump.label.as_ref()) {
                    let replacement = self.break_with(jump.expr.take().map(|value| *value), target);
                    *expr = with_attributes(mem::take(&mut jump.attrs), replacement);
                }
            }
            Expr::Continue(jump) => {
                if let Some(Target { head: Some(head), .. }) = self.target(jump.label.as_ref()) {
                    *expr =
                        with_attributes(mem::take(&mut jump.attrs), parse_quote!(continue #head));
                }
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if tokens::find_word(call.tokens.clone(), &["break", "continue"]).is_some() {
            StdMacro::edit(call, |expr| self.visit_expr_mut(expr));
        }
    }
}

fn with_attributes(attributes: Vec<Attribute>, jump: Expr) -> Expr {
    match attributes.is_empty() {
        true => jump,
        false => syntax::block_with(attributes, vec![syntax::statement(jump)]),
    }
}
