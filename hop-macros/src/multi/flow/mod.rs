//! The control-flow graph of some code, with what happens to each variable along it.
//!
//! There are no types here, so a use that may be a move counts as one.

mod dataflow;
mod expressions;
mod frames;
mod macros;
mod names;
mod steps;
mod walker;

use std::collections::HashMap;

use syn::visit_mut::VisitMut;
use syn::{Attribute, Block, Expr, Ident, ItemMacro};

use super::Outside;
use super::step::Scope;
pub(super) use dataflow::{VariableSet, live_variables, missing_variables, unassigned_variables};
use walker::Walker;

/// Nodes are numbered in source order.
pub(super) type NodeId = usize;
/// Variables are numbered in order of declaration.
pub(super) type VariableId = usize;

/// Where the code starts. The node before it declares the parameters.
pub(super) const START: NodeId = 1;

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub variables: Vec<Variable>,
    /// The jumps to the labels of steps. Each has left a hole with its node's number.
    pub jumps: HashMap<NodeId, Expr>,
}

/// A stretch of code without branches.
pub(super) struct Node {
    pub kind: NodeKind,
    pub events: Vec<(VariableId, Event)>,
    pub successors: Vec<NodeId>,
    /// The earlier node that this one follows in the text, as long as nothing cuts them apart.
    pub anchor: NodeId,
    pub reachable: bool,
    pub may_return: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NodeKind {
    Code,
    /// Has no events, and may leave its segment for its one successor.
    Exit,
    /// The label of a step.
    Target,
    /// Always starts a segment.
    Entry,
    /// Starts a segment, right after an `.await`.
    Resume,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Event {
    Declare {
        initialised: bool,
    },
    Assign,
    Borrow,
    BorrowMut,
    ReadPart,
    WritePart,
    /// A use that may move the variable or a part of it, but hardly if its type implements `Drop`.
    Inspect,
    MayMove,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Parameter,
    /// A free name that is taken for a local of the caller.
    Guessed,
    Pattern,
    /// An item or a macro: it has no value to keep, but it hides variables.
    Item,
}

pub(super) struct Variable {
    pub name: Ident,
    pub origin: Origin,
    pub mutable: bool,
    pub initialised: bool,
    /// Whether its `let` or arm has attributes, which may silence lints.
    pub attributed: bool,
    /// The `#[cfg]`s that may remove it.
    pub conditions: Vec<Attribute>,
    pub shadows: bool,
    /// Whether another variable holds a reference to it.
    pub lent: bool,
    /// The `other` of `let name = other;`.
    pub renames: Option<VariableId>,
    pub declared: NodeId,
    /// The last node of its scope.
    pub last: NodeId,
    pub shadowed_by: Vec<VariableId>,
    pub local_macro: Option<Box<LocalMacro>>,
}

pub(super) struct LocalMacro {
    pub definition: ItemMacro,
    /// The variables and macros that its rules name.
    pub mentions: Vec<VariableId>,
}

impl Variable {
    pub fn new(name: Ident, origin: Origin, mutable: bool) -> Self {
        Self {
            name,
            origin,
            mutable,
            initialised: true,
            attributed: false,
            conditions: Vec::new(),
            shadows: false,
            lent: false,
            renames: None,
            declared: 0,
            last: NodeId::MAX,
            shadowed_by: Vec::new(),
            local_macro: None,
        }
    }

    /// A variable whose declaration is out of sight, and so may say `mut`.
    pub fn parameter(name: Ident) -> Self {
        Self::new(name, Origin::Parameter, true)
    }

    /// Whether it is in scope where `node` begins.
    pub fn in_scope(&self, node: NodeId) -> bool {
        self.declared < node && node <= self.last
    }
}

pub(super) struct MarkedBlock {
    pub body: Block,
    /// Whether it says `move`.
    pub moves: bool,
    pub mentions: Vec<Mention>,
    pub after: NodeId,
}

/// What a closure or an `async` block does to a variable outside it.
pub(super) struct Mention {
    pub variable: VariableId,
    pub event: Event,
    /// Where it plainly changes the variable.
    pub write: Option<Ident>,
    /// Whether a reference, or a closure that may run again, rules out moving the variable.
    pub must_stay: bool,
}

/// Takes the outermost marked blocks out of `code`, leaving a hole with the index of each.
pub(super) fn extract_marked_blocks(
    known: Vec<Variable>,
    outside: Outside,
    code: &mut Expr,
) -> (Graph, Vec<syn::Result<MarkedBlock>>) {
    let mut walker = Walker::new(known, outside);
    walker.visit_expr_mut(code);
    (walker.graph, walker.marked_blocks)
}

/// Also tells the steps their nodes and variables.
pub(super) fn of_steps(captures: Vec<Variable>, body: &mut Scope) -> Graph {
    let mut walker = Walker::new(captures, Outside::Nothing);
    walker.step_scope(body, |_| 0..0);
    walker.graph
}
