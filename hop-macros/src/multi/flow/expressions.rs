//! Walks ordinary Rust.

use std::ops::Range;

use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, BinOp, Block, Expr, ExprBinary, ExprCall, ExprForLoop, ExprIf, ExprMethodCall,
    Ident, Item, Label, Local, Macro, Pat, Stmt, Type, UnOp,
};

use super::{Event, NodeId, NodeKind, VariableId, Walker};
use crate::multi::{cfg, syntax};

/// Methods whose names say that they take `self`, alone or before an `_`.
const CONSUMING_VERBS: &[&str] = &[
    "__hop_enact",
    "abort",
    "build",
    "cancel",
    "close",
    "commit",
    "complete",
    "consume",
    "defuse",
    "destroy",
    "detach",
    "disarm",
    "discard",
    "dismiss",
    "dispose",
    "done",
    "drop",
    "end",
    "expect",
    "finalize",
    "finish",
    "forget",
    "handle",
    "into",
    "join",
    "leak",
    "map",
    "release",
    "resume",
    "resurface",
    "rollback",
    "run",
    "shutdown",
    "try_into",
    "unwrap",
    "widen",
    "with",
];

impl VisitMut for Walker {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.place(expr, Event::MayMove),
            Expr::Unary(e) if matches!(e.op, UnOp::Deref(_)) => self.place(expr, Event::MayMove),
            Expr::Reference(e) if e.mutability.is_some() => {
                self.place(&mut e.expr, Event::BorrowMut);
            }
            Expr::Reference(reference) => self.place(&mut reference.expr, Event::Borrow),
            Expr::Assign(assign) => {
                self.visit_expr_mut(&mut assign.right);
                self.assignee(&mut assign.left);
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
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
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.scoped(|this| {
            for statement in &block.stmts {
                if let Stmt::Item(item) = statement {
                    this.declare_item(item);
                }
            }
            for statement in &mut block.stmts {
                this.statement(statement);
            }
        });
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.macro_call(call);
    }

    fn visit_type_mut(&mut self, _: &mut Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}

    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}
}

impl Walker {
    /// Gives the variables that `statement` declares.
    pub fn statement(&mut self, statement: &mut Stmt) -> Range<VariableId> {
        let first = self.graph.variables.len();
        let is_optional = cfg::on_statement(statement).is_some();
        match statement {
            Stmt::Local(local) => return self.local(local, |_| {}),
            Stmt::Item(Item::Macro(definition)) => {
                self.define_macro(definition);
                return first..self.graph.variables.len();
            }
            Stmt::Item(_) => {}
            code if is_optional => self.optionally(|this| this.visit_stmt_mut(code)),
            code => self.visit_stmt_mut(code),
        }
        first..first
    }

    /// `otherwise` walks an `else` that is not part of `local`.
    pub fn local(
        &mut self,
        local: &mut Local,
        otherwise: impl FnOnce(&mut Self),
    ) -> Range<VariableId> {
        if let Some(init) = &mut local.init {
            self.visit_expr_mut(&mut init.expr);
            if let Some(lender) = borrowed_name(&init.expr).and_then(|name| self.resolve(name)) {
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
        let other = local.init.as_ref().and_then(|init| self.resolve(syntax::as_name(&init.expr)?));
        let declared = self.declare_pattern(&local.pat, &local.attrs, local.init.is_some());
        if matches!(&local.pat, Pat::Ident(name) if name.by_ref.is_none()) && declared.len() == 1 {
            self.graph.variables[declared.start].renames = other;
        }
        declared
    }

    /// Walks `expr`, to which `event` happens.
    pub fn place(&mut self, expr: &mut Expr, event: Event) {
        let on_part = match event {
            Event::MayMove | Event::Inspect => Event::Inspect,
            Event::Assign | Event::BorrowMut | Event::WritePart => Event::WritePart,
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
                    Event::Inspect => self.place(&mut index.expr, Event::ReadPart),
                    other => self.place(&mut index.expr, other),
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => match on_part {
                // Writing through a pointer does not change the pointer.
                Event::WritePart => self.place(&mut unary.expr, Event::ReadPart),
                other => self.place(&mut unary.expr, other),
            },
            _ => self.visit_expr_mut(expr),
        }
    }

    fn assignee(&mut self, left: &mut Expr) {
        let parts: Vec<_> = match left {
            Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
            Expr::Array(array) => array.elems.iter_mut().collect(),
            Expr::Call(call) => call.args.iter_mut().collect(),
            Expr::Struct(literal) => literal.fields.iter_mut().map(|f| &mut f.expr).collect(),
            _ => return self.place(left, Event::Assign),
        };
        parts.into_iter().for_each(|part| self.assignee(part));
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

    fn call(&mut self, call: &mut ExprCall) {
        match syntax::as_name(&call.func) {
            // A free name that is only called is far more often a function than a variable.
            Some(callee) => self.use_if_declared(callee, Event::MayMove),
            None => self.visit_expr_mut(&mut call.func),
        }
        call.args.iter_mut().for_each(|e| self.visit_expr_mut(e));
        let borrowed = call.args.iter().filter_map(borrowed_name);
        self.still_in_use(syntax::place_root(&call.func).into_iter().chain(borrowed));
    }

    fn method_call(&mut self, call: &mut ExprMethodCall) {
        let method = call.method.to_string();
        let has_verb = |verb: &&str| {
            let rest = method.strip_prefix(verb);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
        };
        let event = if method == "clone" {
            Event::Borrow
        } else if CONSUMING_VERBS.iter().any(has_verb) {
            Event::MayMove
        } else {
            Event::Inspect
        };
        self.place(&mut call.receiver, event);
        call.args.iter_mut().for_each(|e| self.visit_expr_mut(e));
        let borrowed = call.args.iter().filter_map(borrowed_name);
        self.still_in_use(syntax::place_root(&call.receiver).into_iter().chain(borrowed));
    }

    /// A call holds its borrows to the end, so a marked block among its arguments cannot move them.
    fn still_in_use<'a>(&mut self, names: impl Iterator<Item = &'a Ident>) {
        names.for_each(|name| self.use_if_declared(name, Event::ReadPart));
    }

    fn control_flow(&mut self, expr: &mut Expr) {
        let before = self.current;
        match expr {
            Expr::Block(block) if block.label.is_some() => {
                let label = block.label.clone().map(|label| label.name);
                let mut ends = self.breakable(label, None, |w| w.visit_block_mut(&mut block.block));
                ends.push(self.current);
                self.merge(before, &ends);
            }
            Expr::If(expr) => self.if_else(expr),
            Expr::Match(expr) => {
                self.visit_expr_mut(&mut expr.expr);
                let mut untried = self.current;
                let mut ends = Vec::new();
                for arm in &mut expr.arms {
                    self.scoped(|this| {
                        this.arm_pattern(&mut untried, &mut arm.pat, &arm.attrs);
                        this.visit_expr_mut(&mut arm.body);
                    });
                    ends.push(self.current);
                }
                self.merge(before, &ends);
            }
            Expr::Loop(expr) => self.repeat(&expr.label, &mut expr.body, |_, _| {}),
            Expr::While(expr) => self.repeat(&expr.label, &mut expr.body, |this, ends| {
                this.condition(&mut expr.cond, ends);
            }),
            Expr::ForLoop(expr) => self.for_loop(expr),
            Expr::Break(jump) => {
                jump.expr.iter_mut().for_each(|e| self.visit_expr_mut(e));
                self.jump(expr);
            }
            Expr::Continue(_) => self.jump(expr),
            Expr::Return(jump) => {
                jump.expr.iter_mut().for_each(|e| self.visit_expr_mut(e));
                self.may_return();
                self.diverge();
            }
            Expr::Try(attempt) => {
                self.visit_expr_mut(&mut attempt.expr);
                self.may_return();
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn if_else(&mut self, expr: &mut ExprIf) {
        let before = self.current;
        let mut failures = Vec::new();
        self.scoped(|this| {
            this.condition(&mut expr.cond, &mut failures);
            this.visit_block_mut(&mut expr.then_branch);
        });
        let then_end = self.current;
        self.merge(before, &failures);
        if let Some((_, otherwise)) = &mut expr.else_branch {
            self.visit_expr_mut(otherwise);
        }
        self.merge(before, &[then_end, self.current]);
    }

    /// Goes on where `condition` holds, and adds to `failures` the nodes at which it may not.
    /// Gives the variables of its last test.
    pub fn condition(
        &mut self,
        condition: &mut Expr,
        failures: &mut Vec<NodeId>,
    ) -> Range<VariableId> {
        let pattern = match condition {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                self.condition(&mut both.left, failures);
                return self.condition(&mut both.right, failures);
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                Some(&test.pat)
            }
            test => {
                self.visit_expr_mut(test);
                None
            }
        };
        failures.push(self.current);
        self.next(NodeKind::Code);
        pattern.map_or(0..0, |pattern| self.declare_pattern(pattern, &[], true))
    }

    /// Goes on where `pattern` and its guard accept what was `untried`. Gives their variables.
    pub fn arm_pattern(
        &mut self,
        untried: &mut NodeId,
        pattern: &mut Pat,
        attributes: &[Attribute],
    ) -> Range<VariableId> {
        self.branch_from(*untried);
        let mut bound = self.declare_pattern(pattern, attributes, true);
        if let Pat::Guard(guarded) = pattern {
            let mut failures = vec![*untried];
            self.condition(&mut guarded.guard, &mut failures);
            bound.end = self.graph.variables.len();
            let accepted = self.current;
            *untried = self.merge(*untried, &failures);
            self.branch_from(accepted);
        }
        bound
    }

    fn for_loop(&mut self, expr: &mut ExprForLoop) {
        self.visit_expr_mut(&mut expr.expr);
        self.repeat(&expr.label, &mut expr.body, |this, ends| {
            ends.push(this.current);
            this.next(NodeKind::Code);
            this.declare_pattern(&expr.pat, &[], true);
        });
    }

    /// `test` starts each round, and lists the nodes at which the loop may end instead.
    fn repeat(
        &mut self,
        label: &Option<Label>,
        body: &mut Block,
        test: impl FnOnce(&mut Self, &mut Vec<NodeId>),
    ) {
        let head = self.next(NodeKind::Code);
        let label = label.clone().map(|label| label.name);
        let mut ends = Vec::new();
        let breaks = self.breakable(label, Some(head), |this| {
            this.scoped(|this| {
                test(this, &mut ends);
                this.visit_block_mut(body);
            });
        });
        self.graph.nodes[self.current].successors.push(head);
        ends.extend(breaks);
        self.merge(head, &ends);
    }
}

/// The `name` of `&name.field`.
fn borrowed_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Reference(reference) => syntax::place_root(&reference.expr),
        _ => None,
    }
}
