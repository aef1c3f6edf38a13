//! Walks ordinary Rust.

use std::ops::Range;

use syn::visit_mut::VisitMut;
use syn::{
    Attribute, BinOp, Block, Expr, ExprAssign, ExprBinary, ExprReference, ExprStruct, Item, Local,
    Macro, Pat, PointerMutability, Stmt, Type, UnOp,
};

use super::names::Position;
use super::walker::Walker;
use crate::multi::graph::{Event, NodeId, VariableId};
use crate::multi::patterns::{self, Parts};
use crate::multi::std_macros::StdMacro;
use crate::multi::{cfg, lending, syntax};

impl VisitMut for Walker {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Macro(hole) = expr
            && let Some(jump) = self.jump_in(&hole.mac)
        {
            *expr = jump;
        }
        self.unprobed_if(cfg::on_expr(expr).is_some(), |this| this.expression(expr));
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = self.sees_inner_items;
        self.scoped(|this| {
            for statement in &block.stmts {
                if let Stmt::Item(item) = statement {
                    this.sees_inner_items |= !matches!(item, Item::Macro(_) | Item::Verbatim(_));
                    this.declare_item(item);
                }
            }
            let count = block.stmts.len();
            for (index, statement) in block.stmts.iter_mut().enumerate() {
                let is_tail = index + 1 == count && cfg::on_statement(statement).is_none();
                match statement {
                    // Its value goes to the statement around the block.
                    Stmt::Expr(tail, None) if is_tail => this.visit_expr_mut(tail),
                    _ => _ = this.statement(statement),
                }
            }
        });
        self.sees_inner_items = outer;
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.macro_call(call);
    }

    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}

    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}
}

impl Walker {
    fn expression(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.value_of(expr),
            Expr::Unary(e) if matches!(e.op, UnOp::Deref(_)) => self.value_of(expr),
            Expr::Reference(e) => self.borrow(e),
            Expr::RawAddr(e) => {
                self.place(&mut e.expr, Event::Peek);
                self.lend_place(&e.expr, matches!(e.mutability, PointerMutability::Mut(_)));
            }
            Expr::Assign(assign) => {
                let assigned = self.assignment(assign);
                self.edit_assignment(expr, &assigned);
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Call(_) | Expr::MethodCall(_) => self.call(expr),
            Expr::Struct(literal) => self.struct_literal(literal),
            Expr::Closure(closure) => self.closure(closure),
            Expr::Async(block) => {
                if let Some(hole) = self.async_block(block) {
                    *expr = hole;
                }
            }
            Expr::Verbatim(code) => self.opaque(code.clone()),
            Expr::Const(_) => {}
            _ => self.control_flow(expr),
        }
        if matches!(expr, Expr::Unary(_) | Expr::Binary(_) | Expr::Index(_) | Expr::Try(_)) {
            self.end_call();
        }
    }

    fn borrow(&mut self, reference: &mut ExprReference) {
        let event = if reference.mutability.is_some() { Event::BorrowMut } else { Event::Borrow };
        self.place(&mut reference.expr, event);
        self.lend_place_from(Some(reference.and_token.span), &reference.expr, true);
    }

    /// Gives the variables that `statement` declares.
    pub fn statement(&mut self, statement: &mut Stmt) -> Range<VariableId> {
        if let Stmt::Macro(hole) = statement
            && let Some(jump) = self.jump_in(&hole.mac)
        {
            *statement = Stmt::Expr(jump, hole.semi_token);
        }
        let first = self.graph.variables.len();
        let is_optional = cfg::on_statement(statement).is_some();
        match statement {
            Stmt::Local(local) => {
                return self.unprobed_if(is_optional, |this| this.local(local, false, |_| {}));
            }
            Stmt::Item(Item::Macro(definition)) => {
                self.define_macro(definition);
                return first..self.graph.variables.len();
            }
            Stmt::Item(_) => {}
            code if is_optional => self.optionally(|this| this.unprobed(|w| w.effect(code))),
            code => self.effect(code),
        }
        match self.graph.veils.last() {
            Some(veil) if veil.marker >= first && veil.last == NodeId::MAX => {
                veil.marker..veil.marker + 1
            }
            _ => first..first,
        }
    }

    /// Walks a statement that is an expression or a macro.
    fn effect(&mut self, statement: &mut Stmt) {
        let Stmt::Macro(call) = statement else {
            self.exchanging(|this| this.visit_stmt_mut(statement));
            return;
        };
        let (is_unknown, exchange) = self.exchanging(|this| {
            // Without a `;` it may give the value of its block.
            this.exchange.gives_value = call.semi_token.is_none();
            this.macro_call(&mut call.mac)
        });
        if is_unknown {
            self.graph.exchanges[exchange].temporaries_last = Some(NodeId::MAX);
            self.veil(&call.mac);
        }
    }

    /// `otherwise` walks an `else` that is not part of `local`, if it `has_else`.
    pub fn local(
        &mut self,
        local: &mut Local,
        has_else: bool,
        otherwise: impl FnOnce(&mut Self),
    ) -> Range<VariableId> {
        let is_refutable = has_else || local.init.as_ref().is_some_and(|i| i.diverge.is_some());
        let position = if is_refutable { Position::Refutable } else { Position::Irrefutable };
        let value = local.init.as_ref().map(|init| &*init.expr);
        let renamed = value.and_then(|value| self.resolve(syntax::as_name(value)?));
        let loan =
            value.and_then(lending::loan).filter(|loan| self.variable(&loan.local).is_some());
        let has_open_type =
            !matches!(local.pat, Pat::Type(_)) && value.is_none_or(may_leave_type_open);
        let is_closure =
            value.is_some_and(|value| matches!(syntax::ungrouped(value), Expr::Closure(_)));
        let extends = value.is_some_and(extends_temporaries) || Parts::of([&local.pat]).borrows();

        let (declared, exchange) = self.exchanging(|this| {
            this.initialiser(local, is_refutable, otherwise);
            this.declare_pattern(&local.pat, position, &local.attrs, local.init.is_some())
        });
        let exchange = &mut self.graph.exchanges[exchange];
        exchange.temporaries_last = (extends && exchange.borrows_temporary).then_some(NodeId::MAX);
        let is_name = matches!(&local.pat, Pat::Ident(name) if name.by_ref.is_none());
        for variable in &mut self.graph.variables[declared.clone()] {
            variable.has_open_type = has_open_type;
            variable.is_closure = is_closure;
            variable.loan = loan.clone().filter(|_| is_name && self.may_probe);
            variable.renames = renamed.filter(|_| is_name && declared.len() == 1);
        }
        declared
    }

    fn initialiser(
        &mut self,
        local: &mut Local,
        is_refutable: bool,
        otherwise: impl FnOnce(&mut Self),
    ) {
        let Some(init) = &mut local.init else { return };
        match patterns::bare(&local.pat) {
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() && !is_refutable => {
                self.visit_expr_mut(&mut init.expr);
            }
            pattern => self.scrutinee(&mut init.expr, &[pattern], !is_refutable),
        }
        if let Expr::Reference(reference) = &*init.expr
            && let Some(lender) = syntax::place_root(&reference.expr).and_then(|n| self.resolve(n))
        {
            self.graph.variables[lender].lent = true;
        }
        let tested = self.current;
        if let Some((_, diverge)) = &mut init.diverge {
            self.branch_from(tested);
            self.visit_expr_mut(diverge);
        }
        otherwise(self);
        if self.current != tested {
            self.branch_from(tested);
        }
    }

    fn assignment(&mut self, assign: &mut ExprAssign) -> Vec<VariableId> {
        match syntax::ungrouped(&assign.left) {
            Expr::Infer(_) => self.place(&mut assign.right, Event::Peek),
            Expr::Tuple(_) | Expr::Array(_) | Expr::Call(_) | Expr::Struct(_) => {
                self.taken_apart(&mut assign.right);
            }
            _ => self.visit_expr_mut(&mut assign.right),
        }
        let mut assigned = Vec::new();
        self.assignee(&mut assign.left, &mut assigned);
        assigned
    }

    /// Walks a value from which some parts are taken, by something that is no pattern.
    fn taken_apart(&mut self, expr: &mut Expr) {
        self.visit_expr_mut(expr);
        if let Some(variable) = syntax::place_root(expr).and_then(|root| self.variable(root)) {
            self.record(self.current, variable, Event::MayMove, None);
        }
    }

    fn struct_literal(&mut self, literal: &mut ExprStruct) {
        for field in &mut literal.fields {
            let is_optional = cfg::among(&field.attrs).is_some();
            self.unprobed_if(is_optional, |this| this.visit_expr_mut(&mut field.expr));
        }
        if let Some(rest) = &mut literal.rest {
            self.taken_apart(rest);
        }
    }

    fn binary(&mut self, binary: &mut ExprBinary) {
        if syntax::is_comparison(binary.op) {
            self.place(&mut binary.left, Event::Borrow);
            self.place(&mut binary.right, Event::Borrow);
        } else if syntax::is_compound_assignment(binary.op) {
            self.visit_expr_mut(&mut binary.right);
            self.place(&mut binary.left, Event::BorrowMut);
        } else if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) {
            self.visit_expr_mut(&mut binary.left);
            self.optionally(|this| this.visit_expr_mut(&mut binary.right));
        } else {
            self.visit_expr_mut(&mut binary.left);
            self.visit_expr_mut(&mut binary.right);
        }
    }
}

fn may_leave_type_open(value: &Expr) -> bool {
    match value {
        Expr::Path(_) => !syntax::as_name(value).is_some_and(syntax::looks_like_variable),
        Expr::Lit(_) | Expr::Call(_) | Expr::Macro(_) | Expr::Tuple(_) | Expr::Array(_) => true,
        _ => matches!(value, Expr::Repeat(_) | Expr::Struct(_)),
    }
}

/// Whether a `let` may make temporaries in `value` live as long as its variables.
fn extends_temporaries(value: &Expr) -> bool {
    match value {
        // A constructor passes that on to its arguments.
        Expr::Call(call) => {
            syntax::is_promotable(&call.func) && call.args.iter().any(extends_temporaries)
        }
        Expr::Macro(call) => {
            StdMacro::parse(&call.mac).is_none() || call.mac.path.is_ident("format_args")
        }
        Expr::MethodCall(_) | Expr::Try(_) | Expr::Binary(_) => false,
        Expr::Tuple(tuple) => tuple.elems.iter().any(extends_temporaries),
        Expr::Array(array) => array.elems.iter().any(extends_temporaries),
        Expr::Struct(literal) => {
            literal.fields.iter().any(|field| extends_temporaries(&field.expr))
        }
        _ => true,
    }
}
