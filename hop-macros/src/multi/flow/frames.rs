//! Closures and `async` blocks, which use the variables that they mention when they are created.

use std::collections::BTreeMap;
use std::mem;

use syn::visit_mut::VisitMut;
use syn::{Expr, ExprAsync, ExprClosure, Ident};

use super::{Event, MarkedBlock, Mention, NodeId, Origin, VariableId, Walker};
use crate::multi::syntax;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FrameKind {
    Closure,
    Async,
    Marked,
}

pub(super) struct Frame {
    kind: FrameKind,
    first_variable: VariableId,
    mentions: BTreeMap<VariableId, Mention>,
    pub returns: Vec<NodeId>,
}

impl Walker {
    pub fn in_marked_block(&self) -> bool {
        self.frames.iter().any(|f| f.kind == FrameKind::Marked)
    }

    pub fn record(&mut self, at: NodeId, variable: VariableId, event: Event, write: Option<Ident>) {
        self.graph.nodes[at].events.push((variable, event));
        let declaration = &self.graph.variables[variable];
        let is_outside = |frame: &Frame| {
            variable < frame.first_variable || declaration.origin == Origin::Guessed
        };
        let mut closures = self.frames.iter().filter(|f| f.kind == FrameKind::Closure);
        let must_stay = declaration.lent || closures.next_back().is_some_and(is_outside);
        let Some(frame) = self.frames.last_mut().filter(|frame| is_outside(frame)) else {
            return;
        };
        let mention = frame.mentions.entry(variable).or_insert(Mention {
            variable,
            event: Event::ReadPart,
            write: None,
            must_stay,
        });
        mention.write = mention.write.take().or(write);
        if matches!(event, Event::Inspect | Event::MayMove) && mention.event != Event::MayMove {
            mention.event = event;
        }
    }

    /// Walks code that runs later or never, and gives its mentions of the variables outside it.
    pub fn frame(
        &mut self,
        kind: FrameKind,
        moves: bool,
        walk: impl FnOnce(&mut Self),
    ) -> Vec<Mention> {
        let before = self.current;
        self.frames.push(Frame {
            kind,
            first_variable: self.graph.variables.len(),
            mentions: BTreeMap::new(),
            returns: vec![before],
        });
        self.branch_from(before);
        self.scoped(walk);
        let Some(mut frame) = self.frames.pop() else {
            return Vec::new();
        };
        frame.returns.push(self.current);
        self.merge(before, &frame.returns);

        for mention in frame.mentions.values() {
            let (event, write) = match moves {
                true => (Event::MayMove, None),
                false => (mention.event, mention.write.clone()),
            };
            self.record(before, mention.variable, event, write);
        }
        frame.mentions.into_values().collect()
    }

    pub fn closure(&mut self, closure: &mut ExprClosure) {
        self.frame(FrameKind::Closure, closure.capture.is_some(), |this| {
            for parameter in &closure.inputs {
                this.declare_pattern(parameter, &[], true);
            }
            this.visit_expr_mut(&mut closure.body);
        });
    }

    /// Gives the hole that takes the block's place, if it is an outermost marked one.
    pub fn async_block(&mut self, expr: &mut ExprAsync) -> Option<Expr> {
        let is_marked = expr.attrs.iter().any(syntax::is_marker);
        let kind = match is_marked {
            true => FrameKind::Marked,
            false => FrameKind::Async,
        };
        let moves = expr.capture.is_some();
        let mut mentions = self.frame(kind, moves, |this| this.visit_block_mut(&mut expr.block));
        if !is_marked || self.in_marked_block() {
            return None;
        }
        mentions.retain(|mention| self.graph.variables[mention.variable].origin != Origin::Item);
        Some(self.extract(Ok(MarkedBlock {
            body: syntax::braces(mem::take(&mut expr.block.stmts)),
            moves,
            mentions,
            after: self.current,
        })))
    }

    pub fn extract(&mut self, block: syn::Result<MarkedBlock>) -> Expr {
        self.marked_blocks.push(block);
        syntax::hole(self.marked_blocks.len() - 1)
    }
}
