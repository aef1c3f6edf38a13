//! Walks the steps of a flattened body.

use std::ops::Range;

use syn::visit_mut::VisitMut;

use super::{NodeKind, VariableId, Walker};
use crate::multi::step::{Scope, Step};

impl Walker {
    /// `enter` walks what leads to the scope, and gives the variables that this binds.
    pub fn step_scope(
        &mut self,
        scope: &mut Scope,
        enter: impl FnOnce(&mut Self) -> Range<VariableId>,
    ) {
        let first = self.graph.variables.len();
        self.scoped(|this| {
            scope.bound = enter(this);
            scope.steps.iter_mut().for_each(|step| this.step(step));
        });
        scope.variables = first..self.graph.variables.len();
    }

    fn step(&mut self, step: &mut Step) {
        let before = self.current;
        match step {
            Step::Plain { statement, declared } => *declared = self.statement(statement),
            Step::Await(step) => {
                self.visit_expr_mut(&mut step.operand);
                self.next(NodeKind::Exit);
                step.resume = self.next(NodeKind::Resume);
            }
            Step::Scope(scope) => self.step_scope(scope, |_| 0..0),
            Step::Join { label, body, end } => {
                let label = Some(label.clone());
                let breaks = self.breakable(label, None, |w| w.step_scope(body, |_| 0..0));
                *end = self.node(NodeKind::Target, before, &breaks);
            }
            Step::Loop { label, body, head } => {
                self.next(NodeKind::Exit);
                *head = self.next(NodeKind::Target);
                let label = Some(label.clone());
                self.breakable(label, Some(*head), |w| w.step_scope(body, |_| 0..0));
                self.merge(before, &[]);
            }
            Step::Enclosed { body, entry, .. } => {
                self.next(NodeKind::Exit);
                *entry = self.next(NodeKind::Entry);
                self.step_scope(&mut body.scope, |this| {
                    body.items.iter().for_each(|item| this.declare_item(item));
                    0..0
                });
                self.merge(before, &[]);
            }
            Step::If { condition, then } => {
                let mut failures = Vec::new();
                self.step_scope(then, |this| this.condition(condition, &mut failures));
                self.merge(before, &failures);
            }
            Step::Match { scrutinee, arms } => {
                self.visit_expr_mut(scrutinee);
                let mut untried = self.current;
                for arm in arms {
                    self.step_scope(&mut arm.body, |this| {
                        this.arm_pattern(&mut untried, &mut arm.pattern, &arm.attrs)
                    });
                }
                self.merge(before, &[]);
            }
            Step::LetElse { local, otherwise, declared } => {
                *declared = self.local(local, |this| {
                    this.next(NodeKind::Code);
                    this.step_scope(otherwise, |_| 0..0);
                });
            }
        }
    }
}
