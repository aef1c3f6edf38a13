//! The borrows of locals that may reach an exit. Only the borrow checker knows whether they do.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Home, Keeper, Plan};
use crate::extent::Extent;
use crate::multi::graph::{Exchange, NodeId, VariableId};

#[derive(Default)]
pub(in crate::multi) struct Loans {
    /// Whether what is awaited may borrow a local.
    pub to_operand: bool,
    /// The variables that may, and that go into a slot.
    pub borrowers: BTreeSet<VariableId>,
    /// Where those borrows are most likely made.
    pub lenders: BTreeMap<VariableId, Extent>,
}

impl Plan {
    pub(super) fn find_loans(&mut self) {
        let layout = &self.layout;
        let mut by_entry = BTreeMap::<NodeId, Vec<&Exchange>>::new();
        for exchange in &layout.graph.exchanges {
            by_entry.entry(layout.entries[exchange.node]).or_default().push(exchange);
        }
        for exchanges in by_entry.values_mut() {
            exchanges.sort_by_key(|exchange| exchange.node);
        }
        for (exit, target) in layout.exits() {
            let mut loans = Loans::default();
            let exchanges = by_entry.get(&layout.entries[exit]).map_or(&[][..], Vec::as_slice);
            let before = exchanges.iter().filter(|exchange| exchange.node < exit);
            let is_operand = |exchange: &Exchange| exchange.awaited_at == Some(exit);

            let mut carriers = BTreeSet::new();
            for exchange in before.clone() {
                let carries = exchange.mentioned.iter().any(|id| carriers.contains(id));
                if carries || exchange.borrows_temporary || !exchange.loans.is_empty() {
                    loans.to_operand |= is_operand(exchange);
                    carriers.extend(exchange.receivers(&layout.graph));
                }
            }
            let is_kept = |&&id: &&VariableId| match layout.live[target].contains(id) {
                true => self.storage[id].home == Home::Persistent,
                false => {
                    self.storage[id].keeper == Some(Keeper::Owning)
                        && layout.graph.variables[id].in_scope(target)
                }
            };
            loans.borrowers.extend(carriers.iter().filter(is_kept));

            let mut reaching = loans.borrowers.clone();
            for exchange in before.rev() {
                let mut receivers = exchange.receivers(&layout.graph);
                if is_operand(exchange) || receivers.any(|id| reaching.contains(&id)) {
                    reaching.extend(exchange.mentioned.iter().filter(|id| carriers.contains(id)));
                    for &(id, extent) in &exchange.loans {
                        loans.lenders.entry(id).or_insert(extent);
                    }
                }
            }
            if loans.to_operand || !loans.borrowers.is_empty() {
                self.loans.insert(exit, loans);
            }
        }
    }
}
