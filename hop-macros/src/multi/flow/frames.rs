//! Closures and `async` blocks, which use the variables that they mention when they are created.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, ExprAsync, ExprClosure, Ident, Item, Stmt};

use super::names::Position;
use super::walker::{Frame, FrameKind, MarkedBlock, Mention, SharedUse, Walker};
use crate::multi::graph::{Event, NodeId, Origin, VariableId};
use crate::multi::syntax;

impl Walker {
    pub fn in_marked_block(&self) -> bool {
        self.frames.iter().any(|f| f.kind == FrameKind::Marked)
    }

    pub fn record(&mut self, at: NodeId, variable: VariableId, event: Event, write: Option<Ident>) {
        self.graph.nodes[at].events.push((variable, event));
        self.exchange.mentioned.push(variable);
        if matches!(event, Event::Assign | Event::WritePart) {
            self.exchange.assigned.push(variable);
        }
        let is_whole = match event {
            Event::Probe(probe) => self.graph.probes[probe].needs_whole,
            _ => matches!(event, Event::Assign | Event::Borrow | Event::BorrowMut | Event::Move),
        };
        let Some(mention) = self.mention(variable) else { return };
        mention.write = mention.write.take().or(write);
        mention.is_whole |= is_whole;
        if matches!(event, Event::Peek | Event::Move | Event::Probe(_) | Event::MayMove) {
            mention.moves.push(event);
        }
    }

    /// Notes a borrow of `variable` that may outlast its statement.
    pub fn lend(&mut self, variable: VariableId, shared_use: SharedUse) {
        self.exchange.lenders.push(variable);
        if let Some(mention) = self.mention(variable)
            && mention.shared_use.is_none_or(|earlier| shared_use.may_change && !earlier.may_change)
        {
            mention.shared_use = Some(shared_use);
        }
    }

    /// What the innermost frame does to `variable`, if that is outside it.
    fn mention(&mut self, variable: VariableId) -> Option<&mut Mention> {
        let declaration = &self.graph.variables[variable];
        let is_outside = |frame: &Frame| {
            variable < frame.first_variable || declaration.origin == Origin::Guessed
        };
        let mut closures = self.frames.iter().filter(|f| f.kind == FrameKind::Closure);
        let must_stay = declaration.lent || closures.next_back().is_some_and(is_outside);
        let frame = self.frames.last_mut().filter(|frame| is_outside(frame))?;
        Some(frame.mentions.entry(variable).or_insert(Mention {
            variable,
            moves: Vec::new(),
            is_whole: false,
            write: None,
            shared_use: None,
            must_stay,
        }))
    }

    /// Walks code that runs later or never. `moves` says whether it takes all that it mentions.
    pub fn frame(&mut self, kind: FrameKind, moves: bool, walk: impl FnOnce(&mut Self)) -> Frame {
        let before = self.current;
        self.frames.push(Frame {
            kind,
            first_variable: self.graph.variables.len(),
            mentions: BTreeMap::new(),
            returns: vec![before],
            witnesses: TokenStream::new(),
        });
        self.branch_from(before);
        self.exchanging(|this| this.unprobed_if(kind != FrameKind::Closure, |w| w.scoped(walk)));
        let mut frame = self.frames.pop().expect("it was pushed above");
        frame.returns.push(self.current);
        self.merge(before, &frame.returns);

        self.exchange.makes_closure = true;
        for mention in frame.mentions.values() {
            self.capture(before, mention, moves);
        }
        frame
    }

    fn capture(&mut self, at: NodeId, mention: &Mention, moves: bool) {
        let variable = mention.variable;
        if moves {
            let event = if mention.is_whole { Event::Move } else { Event::MayMove };
            return self.record(at, variable, event, None);
        }
        self.record(at, variable, Event::ReadPart, mention.write.clone());
        self.exchange.lenders.push(variable);
        if let Some(shared_use) = mention.shared_use {
            self.lend(variable, shared_use);
        }
        if mention.moves.contains(&Event::Move) {
            return self.record(at, variable, Event::Move, None);
        }
        for &event in &mention.moves {
            self.record(at, variable, event, None);
        }
    }

    pub fn closure(&mut self, closure: &mut ExprClosure) {
        let kind = if closure.asyncness.is_some() { FrameKind::Async } else { FrameKind::Closure };
        let frame = self.frame(kind, closure.capture.is_some(), |this| {
            for parameter in &closure.inputs {
                this.declare_pattern(parameter, Position::Irrefutable, &[], true);
            }
            this.visit_expr_mut(&mut closure.body);
        });
        if !frame.witnesses.is_empty() {
            let body = Stmt::Expr(syntax::take(&mut closure.body), None);
            *closure.body = syntax::block(vec![syntax::sealed(frame.witnesses), body]);
        }
    }

    /// Gives the hole that takes the block's place, if it is an outermost marked one.
    pub fn async_block(&mut self, expr: &mut ExprAsync) -> Option<Expr> {
        let is_marked = expr.attrs.iter().any(syntax::is_marker);
        let kind = match is_marked {
            true => FrameKind::Marked,
            false => FrameKind::Async,
        };
        let moves = expr.capture.is_some();
        let frame = self.frame(kind, moves, |this| this.visit_block_mut(&mut expr.block));
        if !is_marked || self.in_marked_block() {
            return None;
        }
        let variables = &self.graph.variables;
        let (items, mentions): (Vec<_>, _) = frame
            .mentions
            .into_values()
            .partition(|m| variables[m.variable].origin == Origin::Item);
        let mut statements: Vec<_> =
            items.iter().filter_map(|m| self.redefine(m.variable)).collect();
        statements.append(&mut expr.block.stmts);
        let body = Block { stmts: statements, ..expr.block };
        Some(self.extract(Ok(MarkedBlock { body, moves, mentions, after: self.current })))
    }

    /// A local macro again, so that its rules name a block's captures and not the originals.
    fn redefine(&self, id: VariableId) -> Option<Stmt> {
        let variables = &self.graph.variables;
        let local_macro = variables[id].local_macro.as_ref()?;
        let is_visible = |&id: &VariableId| {
            variables[id].shadowed_by.iter().all(|other| !self.in_scope.contains(other))
        };
        let is_needed =
            !local_macro.mentions.is_empty() && local_macro.mentions.iter().all(is_visible);
        is_needed.then(|| Stmt::Item(Item::Macro(local_macro.definition.clone())))
    }

    pub fn extract(&mut self, block: syn::Result<MarkedBlock>) -> Expr {
        self.marked_blocks.push(block);
        self.changes += 1;
        syntax::hole(self.marked_blocks.len() - 1)
    }
}
