//! Walks places: what is borrowed, assigned, matched or used by value.

use proc_macro2::Span;
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat, UnOp, parse_quote};

use super::walker::{SharedUse, Walker};
use crate::extent::Extent;
use crate::multi::graph::{Event, Probe, ProbeForm, ProbeId, VariableId};
use crate::multi::patterns::{self, Parts};
use crate::multi::syntax;

impl Walker {
    /// Walks `expr`, to which `event` happens. That is no move.
    pub fn place(&mut self, expr: &mut Expr, event: Event) {
        let on_part = match event {
            Event::Assign | Event::BorrowMut | Event::WritePart => Event::WritePart,
            Event::Peek => Event::Peek,
            _ => Event::ReadPart,
        };
        match expr {
            Expr::Path(_) => {
                if let Some(name) = syntax::as_name(expr) {
                    self.use_name(name, event);
                }
            }
            Expr::Paren(paren) => self.place(&mut paren.expr, event),
            Expr::Group(group) => self.place(&mut group.expr, event),
            Expr::Field(field) => self.place(&mut field.base, on_part),
            Expr::Index(index) => {
                // The base is still in use while the index is evaluated, and never moved from.
                self.visit_expr_mut(&mut index.index);
                match on_part {
                    Event::Peek => self.place(&mut index.expr, Event::ReadPart),
                    other => self.place(&mut index.expr, other),
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => match on_part {
                // Writing through a pointer does not change the pointer.
                Event::WritePart => {
                    self.lend_place(&unary.expr, true);
                    self.place(&mut unary.expr, Event::ReadPart);
                }
                other => self.place(&mut unary.expr, other),
            },
            _ => self.visit_expr_mut(expr),
        }
    }

    /// Notes a borrow of `place` that may outlast its statement.
    pub fn lend_place(&mut self, place: &Expr, may_change: bool) {
        self.lend_place_from(None, place, may_change);
    }

    /// The same for a borrow that starts with an `ampersand`.
    pub fn lend_place_from(&mut self, ampersand: Option<Span>, place: &Expr, may_change: bool) {
        match syntax::place_root(place) {
            Some(root) => {
                if let Some(variable) = self.variable(root) {
                    let extent = Extent::of_borrow(ampersand, root, place);
                    self.exchange.loans.push((variable, extent));
                    if let Some(usage) = self.graph.variables[variable].usages.last_mut() {
                        usage.extent = extent;
                    }
                    self.lend(variable, SharedUse { span: root.span(), may_change });
                }
            }
            None => self.exchange.borrows_temporary |= !syntax::is_promotable(place),
        }
    }

    /// Walks a place that is used by value.
    pub fn value_of(&mut self, place: &mut Expr) {
        match syntax::as_name(syntax::ungrouped(place)) {
            Some(name) => self.use_name(name, Event::Move),
            None if matches!(place, Expr::Path(_)) => {}
            None => self.match_place(place, || vec![parse_quote!(__step_value)], true),
        }
    }

    /// Walks `expr`, which is matched against `patterns`. They are `exhaustive` or not.
    pub fn scrutinee(&mut self, expr: &mut Expr, patterns: &[&Pat], exhaustive: bool) {
        let parts = Parts::of(patterns.iter().copied());
        if !parts.macros.is_empty() {
            self.unprobed(|this| this.match_place(expr, Vec::new, false));
        } else if !parts.may_move() {
            self.place(expr, Event::Peek);
        } else {
            let covers = exhaustive || patterns.iter().all(|p| patterns::misses_nothing(p));
            let binds_all = covers && !parts.skips && !parts.borrows();
            let bare = || patterns.iter().map(|pattern| patterns::bare(pattern).clone()).collect();
            self.unprobed_if(self.sees_inner_items, |this| this.match_place(expr, bare, binds_all));
        }
        if parts.borrows() || !parts.macros.is_empty() {
            self.lend_place(expr, true);
        }
    }

    fn match_place(
        &mut self,
        place: &mut Expr,
        patterns: impl FnOnce() -> Vec<Pat>,
        binds_all: bool,
    ) {
        let enclosure = self.enclosure;
        let form = |place: &Expr| ProbeForm::Match {
            place: Box::new(place.clone()),
            patterns: patterns(),
            enclosure,
        };
        self.probe(place, binds_all, form);
    }

    /// Walks `place`, from which something may be moved, and then everything if it `takes_all`.
    pub fn probe(
        &mut self,
        place: &mut Expr,
        takes_all: bool,
        form: impl FnOnce(&Expr) -> ProbeForm,
    ) -> Option<ProbeId> {
        let Some(root) = syntax::as_name(syntax::innermost_place(place)).cloned() else {
            self.place(place, Event::ReadPart);
            return None;
        };
        let variable = self.variable_or_guess(&root)?;
        self.note_usage(variable, &root, false);
        self.graph.variables[variable].has_doubtful_use |= self.is_in_macro;
        if !self.may_probe || !self.is_certainly(variable, &root) {
            self.record(self.current, variable, Event::MayMove, None);
            return None;
        }
        let is_variable = |place| syntax::as_name(syntax::ungrouped(place)).is_some();
        let is_box =
            matches!(syntax::ungrouped(place), Expr::Unary(inner) if is_variable(&inner.expr));
        let (id, form) = (self.graph.probes.len(), form(place));
        // The uses in a closure come in no order, so none of them shows what the others did.
        let is_direct_call = matches!(form, ProbeForm::Call { in_closure: false, .. });
        self.graph.probes.push(Probe {
            variable,
            needs_whole: is_variable(place) && is_direct_call,
            takes_all: takes_all && (is_variable(place) || is_box),
            form,
        });
        self.record(self.current, variable, Event::Probe(id), None);
        Some(id)
    }

    /// Walks the left side of an assignment, and lists the variables that it gives a value.
    pub fn assignee(&mut self, left: &mut Expr, assigned: &mut Vec<VariableId>) {
        let parts: Vec<_> = match left {
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                vec![&mut **expr]
            }
            Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
            Expr::Array(array) => array.elems.iter_mut().collect(),
            Expr::Call(call) => call.args.iter_mut().collect(),
            Expr::Struct(literal) => literal.fields.iter_mut().map(|f| &mut f.expr).collect(),
            _ => {
                self.place(left, Event::Assign);
                let name = syntax::as_name(left);
                return assigned.extend(name.and_then(|name| self.variable(name)));
            }
        };
        parts.into_iter().for_each(|part| self.assignee(part, assigned));
    }
}
