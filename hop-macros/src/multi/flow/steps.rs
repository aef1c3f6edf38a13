//! Walks the steps of a flattened body.

use std::ops::Range;

use syn::Expr;
use syn::visit_mut::VisitMut;

use super::walker::Walker;
use crate::multi::graph::{NodeKind, VariableId};
use crate::multi::step::{Arm, Scope, Step};
use crate::multi::{cfg, lending};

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
                if let Expr::MethodCall(checked) = &step.operand {
                    let lent = lending::lent_to(&checked.receiver).into_iter();
                    step.lent =
                        lent.filter(|name| self.variable(name).is_some()).cloned().collect();
                }
                let ((), exchange) = self.exchanging(|this| this.visit_expr_mut(&mut step.operand));
                self.graph.exchanges[exchange].awaited_at = Some(self.next(NodeKind::Exit));
                step.resume = self.next(NodeKind::Resume { may_end_branch: step.may_end_branch });
            }
            Step::Cut(node) => {
                self.next(NodeKind::Exit);
                *node = self.next(NodeKind::Cut);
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
                let outer = std::mem::replace(&mut self.enclosure, *entry);
                self.step_scope(&mut body.scope, |this| {
                    body.items.iter().for_each(|item| this.declare_item(item));
                    0..0
                });
                self.enclosure = outer;
                self.merge(before, &[]);
            }
            Step::If { condition, then } => {
                let (mut failures, binds) = (Vec::new(), matches!(condition, Expr::Let(_)));
                let ((), exchange) = self.exchanging(|this| {
                    this.step_scope(then, |this| this.condition(condition, &mut failures));
                });
                self.graph.exchanges[exchange].temporaries_last = binds.then_some(self.current);
                self.merge(before, &failures);
            }
            Step::Match { scrutinee, arms, .. } => {
                let ((), exchange) = self.exchanging(|this| this.match_step(scrutinee, arms));
                self.graph.exchanges[exchange].temporaries_last = Some(self.current);
                self.merge(before, &[]);
            }
            Step::LetElse { local, otherwise, declared } => {
                *declared = self.local(local, true, |this| {
                    this.next(NodeKind::Code);
                    this.step_scope(otherwise, |_| 0..0);
                });
            }
        }
    }

    fn match_step(&mut self, scrutinee: &mut Expr, arms: &mut [Arm]) {
        let patterns: Vec<_> = arms.iter().map(|arm| &arm.pattern).collect();
        let has_cfg = arms.iter().any(|arm| cfg::among(&arm.attrs).is_some());
        self.unprobed_if(has_cfg, |this| this.scrutinee(scrutinee, &patterns, true));
        let mut untried = self.current;
        for arm in arms {
            self.unprobed_if(cfg::among(&arm.attrs).is_some(), |this| {
                this.step_scope(&mut arm.body, |this| {
                    this.arm_pattern(&mut untried, &mut arm.pattern, &arm.attrs)
                });
            });
        }
    }
}
