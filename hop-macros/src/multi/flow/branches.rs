//! Walks branches, loops and jumps.

use std::ops::Range;

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, BinOp, Block, Expr, ExprForLoop, ExprIf, ExprMatch, Label, Pat, Stmt};

use super::names::Position;
use super::walker::Walker;
use crate::multi::graph::{Merge, NodeId, NodeKind, VariableId};
use crate::multi::{cfg, syntax};

impl Walker {
    pub fn control_flow(&mut self, expr: &mut Expr) {
        let before = self.current;
        match expr {
            Expr::Block(block) if block.label.is_some() => {
                let label = block.label.clone().map(|label| label.name);
                let mut ends = self.breakable(label, None, |w| w.visit_block_mut(&mut block.block));
                ends.push(self.current);
                self.merge(before, &ends);
            }
            Expr::If(expr) => self.if_else(expr),
            Expr::Match(expr) => self.match_arms(expr),
            Expr::Loop(expr) => self.repeat(&expr.label, &mut expr.body, |_, _| {}),
            Expr::While(expr) => self.repeat(&expr.label, &mut expr.body, |this, ends| {
                this.condition(&mut expr.cond, ends);
            }),
            Expr::ForLoop(expr) => self.for_loop(expr),
            Expr::Break(jump) => {
                self.exchange.gives_value |= jump.expr.is_some();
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
        let start = self.current;
        let mut failures = Vec::new();
        self.scoped(|this| {
            this.condition(&mut expr.cond, &mut failures);
            this.visit_block_mut(&mut expr.then_branch);
        });
        let otherwise = expr.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        let is_editable = !ends_in_borrow(&expr.then_branch) && !otherwise.is_some_and(is_borrow);
        self.edit_branch_block(&mut expr.then_branch);
        let then_end = self.current;
        self.merge(start, &failures);
        if let Some((_, otherwise)) = &mut expr.else_branch {
            self.visit_expr_mut(otherwise);
        }
        if self.has_edit_after_branch() {
            let empty = || (Default::default(), Box::new(syntax::block(Vec::new())));
            self.edit_branch(&mut expr.else_branch.get_or_insert_with(empty).1);
        }
        self.rejoin(start, vec![then_end, self.current], is_editable);
    }

    fn match_arms(&mut self, expr: &mut ExprMatch) {
        let start = self.current;
        let has_cfg = expr.arms.iter().any(|arm| cfg::among(&arm.attrs).is_some());
        let is_editable = !has_cfg && !expr.arms.iter().any(|arm| is_borrow(&arm.body));
        let patterns: Vec<_> = expr.arms.iter().map(|arm| &arm.pat).collect();
        self.unprobed_if(has_cfg, |this| this.scrutinee(&mut expr.expr, &patterns, true));
        let mut untried = self.current;
        let mut ends = Vec::new();
        for arm in &mut expr.arms {
            self.unprobed_if(cfg::among(&arm.attrs).is_some(), |this| {
                this.scoped(|this| {
                    this.arm_pattern(&mut untried, &mut arm.pat, &arm.attrs);
                    this.visit_expr_mut(&mut arm.body);
                });
            });
            self.edit_branch(&mut arm.body);
            ends.push(self.current);
        }
        self.rejoin(start, ends, is_editable);
    }

    fn rejoin(&mut self, start: NodeId, ends: Vec<NodeId>, is_editable: bool) {
        let after = self.merge(start, &ends);
        if is_editable && self.may_probe && self.frames.is_empty() {
            self.graph.merges.push(Merge { start, ends, after, entry: None });
        }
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
                self.scrutinee(&mut test.expr, &[&test.pat], false);
                Some(&test.pat)
            }
            test => {
                self.visit_expr_mut(test);
                None
            }
        };
        failures.push(self.current);
        self.next(NodeKind::Code);
        pattern
            .map_or(0..0, |pattern| self.declare_pattern(pattern, Position::Refutable, &[], true))
    }

    /// Goes on where `pattern` and its guard accept what was `untried`. Gives their variables.
    pub fn arm_pattern(
        &mut self,
        untried: &mut NodeId,
        pattern: &mut Pat,
        attributes: &[Attribute],
    ) -> Range<VariableId> {
        self.branch_from(*untried);
        let mut bound = self.declare_pattern(pattern, Position::Refutable, attributes, true);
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
            this.declare_pattern(&expr.pat, Position::Irrefutable, &[], true);
        });
    }

    /// `test` starts each round, and lists the nodes at which the loop may end instead.
    fn repeat(
        &mut self,
        label: &Option<Label>,
        body: &mut Block,
        test: impl FnOnce(&mut Self, &mut Vec<NodeId>),
    ) {
        let (entry, head) = (Some(self.current), self.next(NodeKind::Code));
        let label = label.clone().map(|label| label.name);
        let mut ends = Vec::new();
        let breaks = self.breakable(label, Some(head), |this| {
            this.scoped(|this| {
                test(this, &mut ends);
                this.visit_block_mut(body);
            });
        });
        self.edit_branch_block(body);
        self.graph.connect(self.current, head);
        if self.may_probe && self.frames.is_empty() {
            self.graph.merges.push(Merge {
                start: head,
                ends: vec![self.current],
                after: head,
                entry,
            });
        }
        ends.extend(breaks);
        self.merge(head, &ends);
    }
}

/// Whether `branch` gives a reference, whose temporary code after it could cut short.
fn is_borrow(branch: &Expr) -> bool {
    match branch {
        Expr::Reference(_) => true,
        Expr::Block(block) => ends_in_borrow(&block.block),
        Expr::If(link) => {
            ends_in_borrow(&link.then_branch) || link.else_branch.iter().any(|(_, e)| is_borrow(e))
        }
        _ => false,
    }
}

fn ends_in_borrow(block: &Block) -> bool {
    matches!(block.stmts.last(), Some(Stmt::Expr(tail, None)) if is_borrow(tail))
}
