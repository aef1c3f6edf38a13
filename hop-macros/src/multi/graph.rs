//! The control-flow graph of some code, with what happens to each variable along it.

use std::collections::HashMap;

use proc_macro2::Span;
use syn::{Attribute, Expr, Ident, ItemMacro, Pat};

use super::lending::Loan;
use crate::extent::Extent;

/// Nodes are numbered in source order.
pub(super) type NodeId = usize;
/// Variables are numbered in order of declaration.
pub(super) type VariableId = usize;
pub(super) type ProbeId = usize;

/// Where the code starts. The node before it declares the parameters.
pub(super) const START: NodeId = 1;

/// What surrounds the code that is analysed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outside {
    /// There are no locals but the known ones, and those are dead afterwards.
    Nothing,
    /// Any free lower-case name may be a local of the caller, who may need it afterwards.
    Unknown,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub variables: Vec<Variable>,
    /// The jumps to the labels of steps. Each has left a hole with its node's number.
    pub jumps: HashMap<NodeId, Expr>,
    pub probes: Vec<Probe>,
    /// Inner ones come first.
    pub merges: Vec<Merge>,
    pub exchanges: Vec<Exchange>,
    pub veils: Vec<Veil>,
}

/// A stretch of code without branches.
pub(super) struct Node {
    pub kind: NodeKind,
    pub events: Vec<(VariableId, Event)>,
    pub predecessors: Vec<NodeId>,
    pub successors: Vec<NodeId>,
    /// The earlier node that this one follows in the text, as long as nothing cuts them apart.
    pub anchor: NodeId,
    pub reachable: bool,
    /// It is in a closure or an `async` block, whose effects are repeated where that is made.
    pub deferred: bool,
    pub may_return: bool,
    /// How many of its events come before any call, operator or macro of the user's has ended.
    pub first_call: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NodeKind {
    Code,
    /// Has no events, and may leave its segment for its one successor.
    Exit,
    /// The label of a step.
    Target,
    /// Starts a segment if that helps rustc to infer types.
    Cut,
    /// Always starts a segment.
    Entry,
    /// Starts a segment, right after an `.await`.
    Resume {
        /// Whether it stands where an operation that gives `!` would cut a branch short.
        may_end_branch: bool,
    },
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
    /// It is matched against patterns that move nothing.
    Peek,
    /// It is used by value, and so is gone unless it has no destructor.
    Move,
    /// A use of which rustc can tell whether it moves anything.
    Probe(ProbeId),
    /// A use of which nothing is known.
    MayMove,
    /// It is set aside, to be dropped where its scope ends.
    Park,
}

/// A use of a variable that can be repeated for rustc to judge.
pub(super) struct Probe {
    pub variable: VariableId,
    /// Whether it needs the variable whole, which shows that nothing had moved before.
    pub needs_whole: bool,
    /// Whether, if it moves anything, it leaves nothing to drop.
    pub takes_all: bool,
    pub form: ProbeForm,
}

pub(super) enum ProbeForm {
    /// A call, which is probed where it stands, since its arguments take part in inference.
    Call { arguments: usize, in_closure: bool },
    /// A place that is matched against patterns. It is probed at the end of the enclosed block that
    /// starts at `enclosure`, or of the body.
    Match { place: Box<Expr>, patterns: Vec<Pat>, enclosure: NodeId },
}

/// An `if`, a `match` or a loop without an `.await`, to whose branches code can be added.
pub(super) struct Merge {
    pub start: NodeId,
    /// The last node of each branch.
    pub ends: Vec<NodeId>,
    /// Where they meet.
    pub after: NodeId,
    /// For a loop, the node that enters it. That is a branch too, but no code can be added to it.
    pub entry: Option<NodeId>,
}

/// The variables of one statement, any of which may come to borrow from another.
#[derive(Default)]
pub(super) struct Exchange {
    pub node: NodeId,
    pub mentioned: Vec<VariableId>,
    /// Those that it borrows in a way that may outlast it.
    pub lenders: Vec<VariableId>,
    /// Where it does so in plain sight.
    pub loans: Vec<(VariableId, Extent)>,
    /// If it is the operand of an `.await`, the exit there.
    pub awaited_at: Option<NodeId>,
    /// Those that it declares or assigns.
    pub assigned: Vec<VariableId>,
    pub borrows_temporary: bool,
    /// If its temporaries outlast it, the last node that they reach.
    pub temporaries_last: Option<NodeId>,
    pub makes_closure: bool,
    /// Whether a `break` carries a value out of it.
    pub gives_value: bool,
}

/// A macro that may declare variables, as a statement or as a pattern.
pub(super) struct Veil {
    /// An item that stands for what it declares.
    pub marker: VariableId,
    /// The variables that it names, and so may hide.
    pub named: Vec<VariableId>,
    pub first: NodeId,
    pub last: NodeId,
    /// The head of the innermost loop around it.
    pub repeated_from: Option<NodeId>,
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
    /// Where its declaration says `mut`.
    pub mut_span: Option<Span>,
    pub initialised: bool,
    /// Whether its declaration may leave a part of its type to later code.
    pub has_open_type: bool,
    /// Whether its `let` or arm has attributes, which may silence lints.
    pub attributed: bool,
    /// The `#[cfg]`s that may remove it.
    pub conditions: Vec<Attribute>,
    pub shadows: bool,
    /// Whether another variable holds a reference to it.
    pub lent: bool,
    /// Whether it is used in code that may not be what it seems, as under `#[cfg]`.
    pub has_doubtful_use: bool,
    /// Whether its `let` gives it a closure. rustc tells too late which traits that has.
    pub is_closure: bool,
    /// What its `let` plainly borrows.
    pub loan: Option<Loan>,
    /// The `other` of `let name = other;`.
    pub renames: Option<VariableId>,
    pub declared: NodeId,
    /// The last node of its scope.
    pub last: NodeId,
    pub shadowed_by: Vec<VariableId>,
    /// In source order.
    pub usages: Vec<Usage>,
    pub local_macro: Option<Box<LocalMacro>>,
}

/// A use of a variable, as errors show it.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub node: NodeId,
    pub extent: Extent,
    pub is_by_value: bool,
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
            mut_span: None,
            usages: Vec::new(),
            initialised: true,
            has_open_type: false,
            attributed: false,
            conditions: Vec::new(),
            shadows: false,
            lent: false,
            is_closure: false,
            has_doubtful_use: false,
            loan: None,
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

impl Exchange {
    /// The variables into which it may put a borrow of another.
    pub fn receivers(&self, graph: &Graph) -> impl Iterator<Item = VariableId> {
        let lenders = self.loans.iter().map(|&(id, _)| id);
        let has_other = |id: VariableId| self.mentioned.iter().any(|&other| other != id);
        let changed = lenders.filter(move |&id| graph.variables[id].mutable && has_other(id));
        self.assigned.iter().copied().chain(changed)
    }
}

impl Veil {
    pub fn covers(&self, node: NodeId) -> bool {
        (self.first..=self.last).contains(&node)
    }
}

impl Graph {
    pub fn connect(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from].successors.push(to);
        self.nodes[to].predecessors.push(from);
    }

    pub fn is_resume(&self, node: NodeId) -> bool {
        matches!(self.nodes[node].kind, NodeKind::Resume { .. })
    }

    /// For each variable, the nodes at which it is used, in order, each with what happens there.
    pub fn uses(&self) -> Vec<Vec<(NodeId, Event)>> {
        let mut uses = vec![Vec::new(); self.variables.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            for &(variable, event) in &node.events {
                if !matches!(event, Event::Declare { .. } | Event::Park) {
                    uses[variable].push((id, event));
                }
            }
        }
        uses
    }
}
