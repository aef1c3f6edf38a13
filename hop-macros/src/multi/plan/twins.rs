//! Leaving a mistake to the same body in another mode, its *twin*, so that it is reported once.
//!
//! rustc words a use after a move differently for a machine, where saving the variable comes first. So
//! the machine does not save a variable that has moved, if the twin is sure to be refused should any
//! segment miss it. Dead code gives no such certainty: it may use what has moved. Nor does a move in a
//! macro's arguments, or after a macro that may have declared a namesake.

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::model::{Binding, Home, Plan, Save};
use crate::multi::graph::{Event, NodeId, VariableId};

const TWIN: &str = "__hop_twin";

/// The first statement of a `multi` body that has a twin.
pub(crate) fn twin_marker() -> TokenStream {
    let name = Ident::new(TWIN, Span::mixed_site());
    quote!(let #name = ();)
}

impl Plan {
    pub fn has_twin(&self) -> bool {
        self.layout.graph.variables.iter().any(|variable| variable.name == TWIN)
    }

    /// For a live variable that each path to `exit` has used in a way that may move it.
    pub(super) fn save_unless_moved(&mut self, id: VariableId, exit: NodeId) -> Option<Save> {
        let (layout, variable) = (&self.layout, &self.layout.graph.variables[id]);
        let (fate, own) = (layout.fate(id, exit), layout.entries[exit]);
        let save = match self.uses_in(own, id)[..] {
            _ if fate.is_empty() => Save::IfCopy,
            // A call also reads its receiver as it ends.
            [(node, Event::Probe(probe)), (_, Event::ReadPart)]
                if layout.graph.probes[probe].needs_whole && self.dominates(node, exit) =>
            {
                Save::IfWhole(probe)
            }
            _ => return None,
        };
        let is_veiled =
            |&(node, _): &(NodeId, Event)| layout.graph.veils.iter().any(|veil| veil.covers(node));
        let is_doubtful = variable.has_doubtful_use || layout.uses[id].iter().any(is_veiled);
        if self.storage[id].home != Home::Persistent || !variable.initialised || is_doubtful {
            return None;
        }
        let takes = |entry: &NodeId| {
            self.segments.get(entry).is_some_and(|it| it.bindings.get(&id) == Some(&Binding::Take))
        };
        let is_missed = |entry: NodeId| {
            self.uses_in(entry, id).first().is_some_and(|&(node, event)| {
                let has_run = entry == own && self.dominates(node, exit);
                self.needs_all(event) && (has_run || self.is_reached_before_any_call(id, node))
            })
        };
        if !self.reached_from(exit).into_iter().filter(takes).all(is_missed) {
            return None;
        }
        match save {
            Save::IfWhole(probe) => _ = self.probes.insert(probe),
            _ => self.storage[id].is_moved_and_needed = true,
        }
        Some(save)
    }

    fn uses_in(&self, entry: NodeId, id: VariableId) -> Vec<(NodeId, Event)> {
        let layout = &self.layout;
        let is_here = |&(node, _): &(NodeId, Event)| {
            layout.entries[node] == entry && !layout.graph.nodes[node].deferred
        };
        layout.uses[id].iter().copied().filter(is_here).collect()
    }

    fn needs_all(&self, event: Event) -> bool {
        match event {
            Event::Probe(probe) => self.layout.graph.probes[probe].needs_whole,
            _ => matches!(event, Event::Move | Event::Borrow | Event::BorrowMut),
        }
    }

    /// Of the variable's first use in `node`. A call or an operator may never return, which only rustc knows.
    fn is_reached_before_any_call(&self, id: VariableId, node: NodeId) -> bool {
        let (nodes, entries) = (&self.layout.graph.nodes, &self.layout.entries);
        let position = nodes[node].events.iter().position(|&(other, _)| other == id);
        let mut earlier = (entries[node]..node).filter(|&other| entries[other] == entries[node]);
        nodes[node].reachable
            && nodes[node].first_call.is_none_or(|call| position < Some(call))
            && earlier.all(|other| nodes[other].first_call.is_none())
    }

    fn reached_from(&self, exit: NodeId) -> HashSet<NodeId> {
        let (mut pending, mut seen) = (vec![exit], HashSet::new());
        while let Some(node) = pending.pop() {
            let successors = self.layout.graph.nodes[node].successors.iter().copied();
            pending.extend(successors.filter(|&next| seen.insert(next)));
        }
        seen
    }

    /// Whether each path from the entry of their segment to `exit` passes `node`.
    fn dominates(&self, node: NodeId, exit: NodeId) -> bool {
        let (mut pending, mut seen) = (vec![exit], HashSet::from([exit, node]));
        while let Some(next) = pending.pop() {
            if self.layout.is_entry(next) {
                return false;
            }
            pending.extend(self.layout.predecessors(next).filter(|&before| seen.insert(before)));
        }
        true
    }
}
