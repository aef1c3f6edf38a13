//! Builds the graph while the code is visited in order of evaluation.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use proc_macro2::{Span, TokenStream};
use syn::{Block, Expr, Ident, Lifetime};

use crate::multi::graph::{
    Event, Exchange, Graph, Node, NodeId, NodeKind, Outside, ProbeId, START, Variable, VariableId,
};
use crate::multi::syntax;

pub(super) struct Walker {
    pub graph: Graph,
    pub current: NodeId,
    pub outside: Outside,
    /// For each name, the variables in scope that bear it, innermost last.
    pub bindings: HashMap<String, Vec<VariableId>>,
    pub in_scope: Vec<VariableId>,
    pub frames: Vec<Frame>,
    pub marked_blocks: Vec<syn::Result<MarkedBlock>>,
    /// That of the innermost statement.
    pub exchange: Exchange,
    /// The entry of the innermost enclosed block.
    pub enclosure: NodeId,
    /// Whether a block inside that has items, which a probe at its end would not see.
    pub sees_inner_items: bool,
    pub may_probe: bool,
    /// Among the arguments of a macro that has a standard name.
    pub is_in_macro: bool,
    pub edits: Option<Edits>,
    /// How often the code has been changed.
    pub changes: usize,
    targets: Vec<Target>,
}

/// What to add to code that has been walked before.
#[derive(Default)]
pub(in crate::multi) struct Edits {
    pub private: TokenStream,
    /// What the first walk replaced by holes.
    pub jumps: HashMap<NodeId, Expr>,
    pub probes: BTreeSet<ProbeId>,
    /// By the last node of the branch.
    pub after_branch: HashMap<NodeId, TokenStream>,
    pub after_assignment: HashMap<(NodeId, VariableId), TokenStream>,
}

/// A closure or an `async` block.
pub(super) struct Frame {
    pub kind: FrameKind,
    pub first_variable: VariableId,
    pub mentions: BTreeMap<VariableId, Mention>,
    pub returns: Vec<NodeId>,
    /// The declarations for the probes in it.
    pub witnesses: TokenStream,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FrameKind {
    Closure,
    Async,
    Marked,
}

/// What a closure or an `async` block does to a variable outside it.
pub(in crate::multi) struct Mention {
    pub variable: VariableId,
    /// The uses that may move something.
    pub moves: Vec<Event>,
    /// Whether it names more than a field.
    pub is_whole: bool,
    /// Where it plainly changes the variable.
    pub write: Option<Ident>,
    pub shared_use: Option<SharedUse>,
    /// Whether a reference, or a closure that may run again, rules out moving the variable.
    pub must_stay: bool,
}

/// A use of a variable through a reference.
#[derive(Clone, Copy)]
pub(in crate::multi) struct SharedUse {
    pub span: Span,
    /// Whether it could change a cell, and not just read one.
    pub may_change: bool,
}

pub(in crate::multi) struct MarkedBlock {
    pub body: Block,
    /// Whether it says `move`.
    pub moves: bool,
    pub mentions: Vec<Mention>,
    pub after: NodeId,
}

/// A loop or a labelled block.
struct Target {
    label: Option<Lifetime>,
    head: Option<NodeId>,
    breaks: Vec<NodeId>,
}

impl Walker {
    pub fn new(known: Vec<Variable>, outside: Outside, edits: Option<Edits>) -> Self {
        let mut walker = Self {
            graph: Graph::default(),
            current: 0,
            outside,
            bindings: HashMap::new(),
            in_scope: Vec::new(),
            frames: Vec::new(),
            marked_blocks: Vec::new(),
            exchange: Exchange::default(),
            enclosure: START,
            sees_inner_items: false,
            may_probe: true,
            is_in_macro: false,
            edits,
            changes: 0,
            targets: Vec::new(),
        };
        walker.node(NodeKind::Code, 0, &[]);
        walker.graph.nodes[0].reachable = true;
        for variable in known {
            walker.declare(variable);
        }
        walker.next(NodeKind::Entry);
        walker
    }

    /// Starts a node that follows `anchor` in the text, and is reached from `predecessors`.
    pub fn node(&mut self, kind: NodeKind, anchor: NodeId, predecessors: &[NodeId]) -> NodeId {
        let nodes = &mut self.graph.nodes;
        self.current = nodes.len();
        nodes.push(Node {
            kind,
            events: Vec::new(),
            predecessors: Vec::new(),
            successors: Vec::new(),
            anchor,
            reachable: predecessors.iter().any(|&node| nodes[node].reachable),
            deferred: !self.frames.is_empty(),
            may_return: false,
            first_call: None,
        });
        for &predecessor in predecessors {
            self.graph.connect(predecessor, self.current);
        }
        self.current
    }

    pub fn next(&mut self, kind: NodeKind) -> NodeId {
        self.node(kind, self.current, &[self.current])
    }

    pub fn branch_from(&mut self, node: NodeId) -> NodeId {
        self.node(NodeKind::Code, node, &[node])
    }

    pub fn merge(&mut self, anchor: NodeId, predecessors: &[NodeId]) -> NodeId {
        self.node(NodeKind::Code, anchor, predecessors)
    }

    /// What follows is dead code.
    pub fn diverge(&mut self) {
        self.merge(self.current, &[]);
    }

    /// Walks code that may be skipped.
    pub fn optionally(&mut self, walk: impl FnOnce(&mut Self)) {
        let before = self.current;
        self.branch_from(before);
        walk(self);
        self.merge(before, &[before, self.current]);
    }

    /// Walks code that must stay as it is, or that `#[cfg]` may remove.
    pub fn unprobed<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.unprobed_if(true, walk)
    }

    pub fn unprobed_if<T>(&mut self, condition: bool, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.may_probe;
        self.may_probe &= !condition;
        let result = walk(self);
        self.may_probe = outer;
        result
    }

    /// Walks a statement or a scrutinee, and gives the index of its exchange too.
    pub fn exchanging<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let own = Exchange { node: self.current, ..Exchange::default() };
        let outer = std::mem::replace(&mut self.exchange, own);
        let result = walk(self);
        let own = std::mem::replace(&mut self.exchange, outer);
        if own.gives_value {
            self.exchange.mentioned.extend(&own.mentioned);
            self.exchange.lenders.extend(&own.lenders);
            self.exchange.makes_closure |= own.makes_closure;
            self.exchange.gives_value = true;
        }
        self.graph.exchanges.push(own);
        (result, self.graph.exchanges.len() - 1)
    }

    pub fn end_call(&mut self) {
        let node = &mut self.graph.nodes[self.current];
        node.first_call.get_or_insert(node.events.len());
    }

    pub fn may_return(&mut self) {
        let node = self.current;
        match self.frames.last_mut() {
            Some(frame) => frame.returns.push(node),
            None => self.graph.nodes[node].may_return = true,
        }
        self.branch_from(node);
    }

    pub fn innermost_loop(&self) -> Option<NodeId> {
        self.targets.iter().rev().find_map(|target| target.head)
    }

    /// Walks the inside of a block, or of a loop that starts at `head`. Gives the `break`s out of it.
    pub fn breakable(
        &mut self,
        label: Option<Lifetime>,
        head: Option<NodeId>,
        walk: impl FnOnce(&mut Self),
    ) -> Vec<NodeId> {
        self.targets.push(Target { label, head, breaks: Vec::new() });
        walk(self);
        self.targets.pop().map_or_else(Vec::new, |t| t.breaks)
    }

    /// Follows a `break` or a `continue`.
    pub fn jump(&mut self, jump: &mut Expr) {
        let (label, is_break) = match jump {
            Expr::Break(jump) => (jump.label.clone(), true),
            Expr::Continue(jump) => (jump.label.clone(), false),
            _ => return,
        };
        let to_step = label.as_ref().is_some_and(|l| syntax::is_generated(&l.ident));
        if to_step {
            let exit = self.next(NodeKind::Exit);
            let original = std::mem::replace(jump, syntax::hole(exit));
            self.graph.jumps.insert(exit, original);
            self.changes += 1;
        }
        let target = match &label {
            Some(label) => {
                syntax::resolve_label(label, self.targets.iter().map(|t| t.label.as_ref()))
            }
            None => self.targets.iter().rposition(|target| target.head.is_some()),
        };
        match target.map(|index| &mut self.targets[index]) {
            // A dead jump must not make its target start a segment.
            Some(_) if to_step && !self.graph.nodes[self.current].reachable => {}
            Some(target) if is_break => target.breaks.push(self.current),
            Some(&mut Target { head: Some(head), .. }) => self.graph.connect(self.current, head),
            _ => {}
        }
        self.diverge();
    }
}
