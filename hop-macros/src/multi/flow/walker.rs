//! Builds the graph while the code is visited in order of evaluation.

use std::collections::HashMap;

use syn::{Expr, Lifetime};

use super::frames::Frame;
use super::{Graph, MarkedBlock, Node, NodeId, NodeKind, Variable, VariableId};
use crate::multi::{Outside, syntax};

pub(super) struct Walker {
    pub graph: Graph,
    pub current: NodeId,
    pub outside: Outside,
    /// For each name, the variables in scope that bear it, innermost last.
    pub bindings: HashMap<String, Vec<VariableId>>,
    pub in_scope: Vec<VariableId>,
    pub frames: Vec<Frame>,
    pub marked_blocks: Vec<syn::Result<MarkedBlock>>,
    targets: Vec<Target>,
}

/// A loop or a labelled block.
struct Target {
    label: Option<Lifetime>,
    head: Option<NodeId>,
    breaks: Vec<NodeId>,
}

impl Walker {
    pub fn new(known: Vec<Variable>, outside: Outside) -> Self {
        let mut walker = Self {
            graph: Graph::default(),
            current: 0,
            outside,
            bindings: HashMap::new(),
            in_scope: Vec::new(),
            frames: Vec::new(),
            marked_blocks: Vec::new(),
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
        for &predecessor in predecessors {
            nodes[predecessor].successors.push(self.current);
        }
        nodes.push(Node {
            kind,
            events: Vec::new(),
            successors: Vec::new(),
            anchor,
            reachable: predecessors.iter().any(|&node| nodes[node].reachable),
            may_return: false,
        });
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

    pub fn may_return(&mut self) {
        let node = self.current;
        match self.frames.last_mut() {
            Some(frame) => frame.returns.push(node),
            None => self.graph.nodes[node].may_return = true,
        }
        self.branch_from(node);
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
        }
        let target = self.targets.iter_mut().rev().find(|target| match label {
            Some(_) => target.label == label,
            None => target.head.is_some(),
        });
        let node = &mut self.graph.nodes[self.current];
        match target {
            // A dead jump must not make its target start a segment.
            Some(_) if to_step && !node.reachable => {}
            Some(target) if is_break => target.breaks.push(self.current),
            Some(target) => node.successors.extend(target.head),
            None => {}
        }
        self.diverge();
    }
}
