//! Which variables are live, and which have no value yet, where each node begins.

use super::graph::{Event, Graph, VariableId};

#[derive(Clone, PartialEq)]
pub(super) struct VariableSet(Vec<u128>);

const WORD: usize = u128::BITS as usize;

impl VariableSet {
    pub fn empty(graph: &Graph) -> Self {
        Self(vec![0; graph.variables.len().div_ceil(WORD)])
    }

    pub fn contains(&self, variable: VariableId) -> bool {
        self.0[variable / WORD] >> (variable % WORD) & 1 == 1
    }

    pub fn set(&mut self, variable: VariableId, present: bool) {
        let (word, bit) = (&mut self.0[variable / WORD], 1 << (variable % WORD));
        *word = if present { *word | bit } else { *word & !bit };
    }

    /// Tells whether that added anything.
    pub fn add_all(&mut self, other: &Self) -> bool {
        let mut grew = false;
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            grew |= other & !*word != 0;
            *word |= other;
        }
        grew
    }

    pub fn without(mut self, other: &Self) -> Self {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= !other;
        }
        self
    }

    pub fn within(mut self, other: &Self) -> Self {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= other;
        }
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = VariableId> {
        let words = self.0.iter().enumerate().filter(|(_, word)| **word != 0);
        words
            .flat_map(|(index, _)| index * WORD..(index + 1) * WORD)
            .filter(|&variable| self.contains(variable))
    }
}

/// The variables whose present value some later code may use.
pub(super) fn live_variables(graph: &Graph) -> Vec<VariableSet> {
    let mut live = vec![VariableSet::empty(graph); graph.nodes.len()];
    let mut is_loop_head = vec![false; graph.nodes.len()];
    let mut stale = true;
    while std::mem::take(&mut stale) {
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let mut set = VariableSet::empty(graph);
            for &successor in &node.successors {
                is_loop_head[successor] |= successor <= id;
                set.add_all(&live[successor]);
            }
            for &(variable, event) in node.events.iter().rev() {
                let overwrites = matches!(event, Event::Declare { .. } | Event::Assign);
                set.set(variable, !overwrites);
            }
            stale |= is_loop_head[id] && set != live[id];
            live[id] = set;
        }
    }
    live
}

/// The variables that were declared without a value, and that no path has assigned yet.
pub(super) fn unassigned_variables(graph: &Graph) -> Vec<VariableSet> {
    let mut deferred = VariableSet::empty(graph);
    for (id, variable) in graph.variables.iter().enumerate() {
        deferred.set(id, !variable.initialised);
    }
    let mut assigned = vec![VariableSet::empty(graph); graph.nodes.len()];
    let mut stale = deferred.iter().next().is_some();
    while std::mem::take(&mut stale) {
        for (id, node) in graph.nodes.iter().enumerate() {
            let mut set = assigned[id].clone();
            for &(variable, event) in &node.events {
                if matches!(event, Event::Declare { .. } | Event::Assign) {
                    set.set(variable, event == Event::Assign);
                }
            }
            for &successor in &node.successors {
                stale |= assigned[successor].add_all(&set) && successor <= id;
            }
        }
    }
    assigned.iter().map(|assigned| deferred.clone().without(assigned)).collect()
}
