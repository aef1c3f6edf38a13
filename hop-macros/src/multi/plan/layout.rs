//! Which segment each node is in, and which variables are live there.

use std::collections::BTreeSet;

use crate::multi::graph::{Event, Graph, NodeId, NodeKind, Origin, VariableId};
use crate::multi::liveness::{VariableSet, live_variables, unassigned_variables};
use crate::multi::syntax;

pub(in crate::multi) struct Layout {
    pub graph: Graph,
    /// For each node, the entry of its segment.
    pub entries: Vec<NodeId>,
    pub live: Vec<VariableSet>,
    pub unassigned: Vec<VariableSet>,
    pub uses: Vec<Vec<(NodeId, Event)>>,
    /// The nodes of kind [`NodeKind::Cut`] that start a segment.
    cuts: BTreeSet<NodeId>,
}

impl Layout {
    pub fn new(graph: Graph) -> Self {
        // A path through an `.await` that gives `!` can make a variable look live before it exists.
        let unassigned = unassigned_variables(&graph);
        let live = live_variables(&graph).into_iter().zip(&unassigned);
        let live = live.map(|(live, unassigned)| live.without(unassigned)).collect();
        let cuts = BTreeSet::new();
        let (entries, uses) = (segment_entries(&graph, &cuts), graph.uses());
        Self { graph, entries, live, unassigned, uses, cuts }
    }

    pub fn cut(&mut self, node: NodeId) {
        self.cuts.insert(node);
        self.entries = segment_entries(&self.graph, &self.cuts);
    }

    pub fn is_entry(&self, node: NodeId) -> bool {
        self.entries[node] == node
    }

    /// Where `exit` leads. A dead jump leads nowhere.
    pub fn target(&self, exit: NodeId) -> Option<NodeId> {
        self.graph.nodes[exit].successors.first().copied()
    }

    /// The nodes that leave their segment, each with the entry that it leads to.
    pub fn exits(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        let leaving = |exit| Some((exit, self.target(exit).filter(|&next| self.is_entry(next))?));
        (1..self.graph.nodes.len()).filter_map(leaving)
    }

    /// Whether the variable should be dropped where its scope ends, and not just after its last use.
    pub fn outlives_its_uses(&self, id: VariableId) -> bool {
        let variable = &self.graph.variables[id];
        // Under `#[cfg]`, its name may turn out to be that of another variable.
        let has_namesakes = variable.shadows || !variable.shadowed_by.is_empty();
        let is_ambiguous = has_namesakes && !variable.conditions.is_empty();
        variable.origin != Origin::Item && !is_ambiguous && !syntax::is_disposable(&variable.name)
    }
}

/// For each node, the entry of its segment. A label that only its own segment jumps to starts none,
/// so borrows of locals can pass it.
fn segment_entries(graph: &Graph, cuts: &BTreeSet<NodeId>) -> Vec<NodeId> {
    let is_start = |id: NodeId| {
        graph.nodes[id].kind == NodeKind::Entry || graph.is_resume(id) || cuts.contains(&id)
    };
    let mut starts_segment: Vec<_> = (0..graph.nodes.len()).map(is_start).collect();
    let mut entries = vec![0; graph.nodes.len()];
    let mut stale = true;
    while std::mem::take(&mut stale) {
        for (id, node) in graph.nodes.iter().enumerate() {
            entries[id] = if starts_segment[id] { id } else { entries[node.anchor] };
            for &target in &node.successors {
                let label = &graph.nodes[target];
                if label.kind == NodeKind::Target
                    && !starts_segment[target]
                    && entries[label.anchor] != entries[id]
                {
                    starts_segment[target] = true;
                    stale |= target <= id;
                }
            }
        }
    }
    entries
}
