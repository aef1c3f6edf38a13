//! Which variables may borrow a local of the body.
//!
//! Only rustc's borrow checker knows, and it answers with an error. So a variable that is not used
//! again is kept without conditions only if no statement could have put such a borrow into it.

use std::collections::{HashMap, HashSet};

use syn::Error;

use super::layout::Layout;
use crate::multi::graph::{Event, Exchange, NodeId, NodeKind, START, VariableId};
use crate::multi::lending::Loan;
use crate::multi::liveness::VariableSet;

pub(super) struct Borrows {
    pub borrowers: VariableSet,
    /// Those whose type may hold a closure.
    pub unnameable: VariableSet,
    /// By entry: what a segment passes on to another, and so borrows no local if it compiles.
    passed_on: HashMap<NodeId, VariableSet>,
}

impl Borrows {
    pub fn new(layout: &Layout) -> Self {
        let graph = &layout.graph;
        let empty = VariableSet::empty(graph);
        let mut passed_on = HashMap::new();
        let mut kept = layout.live[START].clone();
        for (exit, target) in layout.exits() {
            let live = &layout.live[target];
            passed_on.entry(layout.entries[exit]).or_insert_with(|| empty.clone()).add_all(live);
            kept.add_all(live);
        }
        let mut this = Self { borrowers: empty.clone(), unnameable: empty, passed_on };
        // What comes out of a slot has the slot's lifetimes, which only a change can shorten.
        let can_change = |&id: &VariableId| graph.variables[id].mutable || !kept.contains(id);
        let mut stale = true;
        while std::mem::take(&mut stale) {
            for exchange in &graph.exchanges {
                let has_closure = exchange.makes_closure
                    || exchange.mentioned.iter().any(|&id| this.unnameable.contains(id));
                let lenders = exchange.lenders.iter().copied().filter(can_change);
                for id in exchange.assigned.iter().copied().chain(lenders) {
                    if has_closure && !this.unnameable.contains(id) {
                        this.unnameable.set(id, true);
                        stale = true;
                    }
                    if !this.borrowers.contains(id)
                        && this.may_lend_to(exchange, id)
                        && !this.is_passed_on(id, layout.entries[exchange.node])
                    {
                        this.borrowers.set(id, true);
                        stale = true;
                    }
                }
            }
        }
        this
    }

    fn may_lend_to(&self, exchange: &Exchange, id: VariableId) -> bool {
        exchange.borrows_temporary && exchange.temporaries_last.is_some()
            || self.sources(exchange).any(|source| source != id)
    }

    /// The variables that `exchange` borrows, or takes a borrow from.
    fn sources(&self, exchange: &Exchange) -> impl Iterator<Item = VariableId> {
        let carriers = exchange.mentioned.iter().filter(|&&id| self.borrowers.contains(id));
        exchange.lenders.iter().chain(carriers).copied()
    }

    pub fn is_passed_on(&self, id: VariableId, entry: NodeId) -> bool {
        self.passed_on.get(&entry).is_some_and(|live| live.contains(id))
    }

    /// Adds to `pinned`, which stay where they are at some exit, all that they may borrow from.
    pub fn pin_lenders(&self, layout: &Layout, pinned: &mut VariableSet) {
        let mut stale = true;
        while std::mem::take(&mut stale) {
            for exchange in &layout.graph.exchanges {
                let mut targets = exchange.assigned.iter().chain(&exchange.lenders);
                if targets.any(|&id| pinned.contains(id) && self.borrowers.contains(id)) {
                    for source in self.sources(exchange) {
                        stale |= !pinned.contains(source);
                        pinned.set(source, true);
                    }
                }
            }
        }
    }

    /// Whether a borrow in the variable may have lapsed between its last use and `exit`. To drop it
    /// there by name would be one more use, which the borrow checker would refuse.
    pub fn may_have_lapsed(&self, layout: &Layout, id: VariableId, exit: NodeId) -> bool {
        if !self.borrowers.contains(id) {
            return false;
        }
        let graph = &layout.graph;
        let mut lenders = VariableSet::empty(graph);
        lenders.set(id, true);
        self.pin_lenders(layout, &mut lenders);
        lenders.set(id, false);
        let ends_loan = |&(other, event): &(VariableId, Event)| {
            let only_reads = matches!(event, Event::Borrow | Event::ReadPart | Event::Peek);
            lenders.contains(other) && (!only_reads || graph.variables[other].mutable)
        };
        let (mut pending, mut seen) = (vec![exit], HashSet::from([exit]));
        while let Some(node) = pending.pop() {
            let events = &graph.nodes[node].events;
            let last_use = events.iter().rposition(|&(other, _)| other == id);
            if events[last_use.unwrap_or(0)..].iter().any(ends_loan) {
                return true;
            }
            if last_use.is_none() && !layout.is_entry(node) {
                pending.extend(layout.predecessors(node).filter(|&before| seen.insert(before)));
            }
        }
        // Only an assignment can give it a borrow of something that ends first.
        lenders.iter().any(|other| other > id && graph.variables[other].last < exit)
    }

    /// Whether a temporary that is alive at `exit` may borrow the variable.
    pub fn is_lent_to_temporary(&self, layout: &Layout, id: VariableId, exit: NodeId) -> bool {
        layout.graph.exchanges.iter().any(|exchange| {
            exchange.temporaries_last.is_some_and(|last| (exchange.node..=last).contains(&exit))
                && layout.entries[exchange.node] == layout.entries[exit]
                && self.sources(exchange).any(|source| source == id)
        })
    }
}

impl Layout {
    /// The local that the variable plainly borrows, if it does so across an `.await`.
    pub fn loan_across_await(&self, id: VariableId) -> Option<&Loan> {
        let (graph, variable) = (&self.graph, &self.graph.variables[id]);
        let loan = variable.loan.as_ref()?;
        let crosses = |node: NodeId| match graph.nodes[node].kind {
            // It is not saved if the `.await` never comes back, and it seems to have moved.
            NodeKind::Resume { may_end_branch } => {
                self.live[node].contains(id)
                    && (!may_end_branch || self.fate(id, node - 1).is_certain())
            }
            _ => false,
        };
        let is_assigned = self.uses[id].iter().any(|&(_, event)| event == Event::Assign);
        (!is_assigned && (variable.declared..graph.nodes.len()).any(crosses)).then_some(loan)
    }
}

/// Refuses `let reference = &local;` across an `.await`.
pub(super) fn refuse_plain_borrows(layout: &Layout) -> syn::Result<()> {
    for (id, variable) in layout.graph.variables.iter().enumerate() {
        if let Some(Loan { local, is_certain: true }) = layout.loan_across_await(id) {
            let message = format!(
                "`{}` borrows the local `{local}` across an `.await`, where a `multi` body moves its \
                 locals\nhelp: borrow `{local}` after the `.await`, or keep a clone or an index",
                variable.name,
            );
            return Err(Error::new(local.span(), message));
        }
    }
    Ok(())
}
