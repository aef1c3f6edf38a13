//! Decides what each exit does with each variable, so that all are dropped where their scope ends.

use std::collections::BTreeSet;

use super::borrows::Borrows;
use super::fates::Fate;
use super::model::{Binding, Home, Keeper, Loss, Park, Plan, Save};
use crate::multi::graph::{Event, NodeId, NodeKind, ProbeId, VariableId};
use crate::multi::liveness::VariableSet;
use crate::multi::syntax;

/// What the exits have found out about the variables that are not used again.
struct Findings {
    /// Their keeper is asked at some exit.
    kept: VariableSet,
    /// They certainly have a value at some `.await`, where they must then not borrow a local.
    held: VariableSet,
    /// They may still have a value when some segment is left.
    pinned: VariableSet,
}

impl Plan {
    /// Where only some branches move a variable, the others set it aside.
    ///
    /// ```text
    /// if c { drop(x) }   =>   if c { drop(x) } else { parked.put(x) }
    /// ```
    pub(super) fn choose_parks(&mut self) {
        for index in 0..self.layout.graph.merges.len() {
            let (graph, merge) = (&self.layout.graph, &self.layout.graph.merges[index]);
            let (start, after, entry) = (merge.start, merge.after, merge.entry);
            let last = merge.ends.last().copied().unwrap_or(start);
            let ends: Vec<_> =
                merge.ends.iter().copied().filter(|&end| graph.nodes[end].reachable).collect();
            let may_differ = |&(id, event): &(VariableId, Event)| {
                let changes = matches!(event, Event::Move | Event::Probe(_) | Event::Assign);
                let crosses = |&exit: &NodeId| self.crosses(id, exit);
                changes
                    && graph.variables[id].in_scope(after)
                    && !self.layout.live[after].contains(id)
                    && self.layout.outlives_its_uses(id)
                    && self.segment(after).exits.iter().any(crosses)
            };
            let events =
                graph.nodes[start..=last].iter().flat_map(|node| node.events.iter().copied());
            let variables: BTreeSet<_> = events.filter(may_differ).map(|(id, _)| id).collect();
            for id in variables {
                // A round of a loop may leave a value in a variable that had none.
                match entry.map(|entry| self.layout.fate(id, entry)) {
                    None => self.park(id, &ends, after, false),
                    Some(before) if before.is_empty() => self.park(id, &ends, after, true),
                    Some(_) => {}
                }
            }
        }
    }

    fn park(&mut self, id: VariableId, ends: &[NodeId], after: NodeId, may_be_empty: bool) {
        let fates: Vec<_> = ends.iter().map(|&end| self.layout.fate(id, end)).collect();
        if fates.iter().any(|fate| fate.unknown) {
            return;
        }
        let differ_for_sure = may_be_empty || !fates.iter().all(Fate::is_held);
        // While a part has moved, another may be borrowed.
        let takes_all = |probe: &&ProbeId| self.layout.graph.probes[**probe].takes_all;
        let probes: BTreeSet<_> =
            fates.iter().flat_map(|f| &f.probes).filter(takes_all).copied().collect();
        for (&end, fate) in ends.iter().zip(&fates).filter(|(_, fate)| fate.is_held()) {
            let moved: Vec<_> =
                probes.difference(&fate.probes).copied().filter(|_| !differ_for_sure).collect();
            if differ_for_sure {
                self.note_splits(id, fate);
                self.layout.graph.nodes[end].events.push((id, Event::Park));
            } else if moved.is_empty() {
                continue;
            }
            let whole = Vec::from_iter(fate.probes.iter().copied());
            self.probes.extend(whole.iter().chain(&moved));
            self.parks.entry(end).or_default().push(Park { variable: id, whole, moved });
            self.segment_mut(after).parking.insert(id);
        }
        self.settled.insert((after, id));
    }

    /// Whether the scope of the variable goes on after `exit`.
    fn crosses(&self, id: VariableId, exit: NodeId) -> bool {
        let variable = &self.layout.graph.variables[id];
        variable.in_scope(exit)
            && self.layout.target(exit).is_some_and(|next| variable.in_scope(next))
    }

    pub(super) fn choose_saves(&mut self, borrows: &Borrows, trusts_twin: bool) {
        let empty = VariableSet::empty(&self.layout.graph);
        let mut findings = Findings { kept: empty.clone(), held: empty.clone(), pinned: empty };
        for park in self.parks.values().flatten() {
            findings.kept.set(park.variable, true);
            findings.pinned.set(park.variable, borrows.borrowers.contains(park.variable));
        }
        for (exit, target) in self.layout.exits().collect::<Vec<_>>() {
            let segment = self.segment(exit);
            let bound = segment.bindings.iter().filter(|(_, binding)| **binding != Binding::Define);
            let variables = bound.map(|(id, _)| id).chain(&segment.declared).rev().copied();
            let variables: Vec<_> = variables.filter(|&id| self.crosses(id, exit)).collect();
            let mut saves = Vec::new();
            for id in variables {
                let save = if !self.layout.live[target].contains(id) {
                    self.save_dead(id, exit, borrows, &mut findings)
                } else if trusts_twin && let Some(save) = self.save_unless_moved(id, exit) {
                    Some(save)
                } else {
                    self.save_live(id, exit, target)
                };
                saves.extend(save.map(|save| (id, save)));
            }
            self.saves.insert(exit, saves);
        }
        borrows.pin_lenders(&self.layout, &mut findings.pinned);
        for id in findings.kept.iter() {
            self.choose_keeper(id, borrows, &findings);
        }
        self.restore_parked();
    }

    /// Whether neither the variable nor a namesake is saved at `exit`, though they have their values.
    fn is_lost_to_cfg(&self, id: VariableId, exit: NodeId) -> bool {
        let (layout, variables) = (&self.layout, &self.layout.graph.variables);
        let is_namesake = |&other: &VariableId| {
            variables[other].name == variables[id].name && variables[other].in_scope(exit)
        };
        !variables[id].conditions.is_empty()
            && variables[id].initialised
            && (id..variables.len()).filter(is_namesake).all(|other| {
                !layout.live[exit].contains(other) && !layout.fate(other, exit).is_empty()
            })
    }

    fn save_live(&mut self, id: VariableId, exit: NodeId, target: NodeId) -> Option<Save> {
        if self.storage[id].home == Home::Nowhere {
            return None;
        }
        let fate = self.layout.fate(id, exit);
        if fate.is_certain() {
            return Some(Save::Always);
        }
        if self.layout.graph.nodes[target].kind != (NodeKind::Resume { may_end_branch: true }) {
            let usages = &self.layout.graph.variables[id].usages;
            let next = usages.get(usages.partition_point(|usage| usage.node < target));
            self.doubtful_saves.extend(next.or(usages.last()).map(|&next| ((exit, id), next)));
            return Some(Save::Always);
        }
        let probes = fate.is_held().then(|| Vec::from_iter(fate.probes));
        let probes = probes.filter(|_| self.layout.outlives_its_uses(id));
        self.probes.extend(probes.iter().flatten());
        Some(Save::UnlessDiverging(probes))
    }

    fn save_dead(
        &mut self,
        id: VariableId,
        exit: NodeId,
        borrows: &Borrows,
        findings: &mut Findings,
    ) -> Option<Save> {
        if !self.layout.outlives_its_uses(id) {
            self.storage[id].is_lost_to_cfg |= self.is_lost_to_cfg(id, exit);
            return None;
        }
        let fate = self.layout.fate(id, exit);
        if fate.is_empty() {
            return None;
        }
        let may_stay = !fate.is_held() || self.layout.may_be_split(&fate);
        if may_stay && borrows.borrowers.contains(id)
            || borrows.may_have_lapsed(&self.layout, id, exit)
            || borrows.is_lent_to_temporary(&self.layout, id, exit)
        {
            findings.pinned.set(id, true);
        }
        if !fate.is_held() {
            self.storage[id].losses.insert(Loss::Untracked);
            return None;
        }
        let awaits = self.layout.target(exit).is_some_and(|next| self.layout.graph.is_resume(next));
        let is_users = !syntax::is_generated(&self.layout.graph.variables[id].name);
        if awaits && is_users && fate.is_certain() && !fate.peeked {
            findings.held.set(id, true);
        }
        findings.kept.set(id, true);
        self.note_splits(id, &fate);
        self.probes.extend(&fate.probes);
        Some(Save::Keep(Vec::from_iter(fate.probes)))
    }

    /// Notes the probes that leave something behind if they move anything.
    fn note_splits(&mut self, id: VariableId, fate: &Fate) {
        if fate.probes.is_empty() {
            return;
        }
        let unsettled = fate.joins.iter().filter(|&&join| !self.settled.contains(&(join, id)));
        let uneven = unsettled.flat_map(|&join| self.layout.uneven_probes(id, join));
        let partial =
            fate.probes.iter().copied().filter(|&p| !self.layout.graph.probes[p].takes_all);
        let splits = uneven.filter(|probe| fate.probes.contains(probe)).chain(partial);
        self.storage[id].losses.extend(splits.map(Loss::Split));
    }

    fn choose_keeper(&mut self, id: VariableId, borrows: &Borrows, findings: &Findings) {
        let storage = &mut self.storage[id];
        storage.pinned = findings.pinned.contains(id);
        let is_free = !borrows.borrowers.contains(id) && !storage.pinned;
        let is_closure =
            self.layout.graph.variables[id].is_closure && storage.home != Home::Persistent;
        let keeper = match (storage.home, is_free) {
            (_, false) if !findings.held.contains(id) || is_closure => Keeper::Borrowing,
            (Home::Persistent, true) => Keeper::Home,
            (_, true) if borrows.unnameable.contains(id) => Keeper::Unnameable,
            _ => Keeper::Owning,
        };
        storage.keeper = Some(keeper);
        storage.lingers = true;
        if keeper == Keeper::Borrowing {
            let kept = self.saves.values().flatten().filter_map(|(other, save)| match save {
                Save::Keep(probes) if *other == id => Some(probes),
                _ => None,
            });
            let parks = self.parks.values().flatten().filter(|park| park.variable == id);
            storage
                .losses
                .extend(kept.chain(parks.map(|park| &park.whole)).cloned().map(Loss::Unkept));
        }
    }

    /// A value that lingers in its slot is set aside by a segment that assigns to its variable.
    fn restore_parked(&mut self) {
        for segment in self.segments.values_mut() {
            let assigned = segment.bindings.iter().filter(|(_, b)| **b == Binding::Unassigned);
            let lingering = assigned.map(|(&id, _)| id).filter(|&id| self.storage[id].lingers);
            segment.parking.extend(lingering);
        }
        for (exit, _) in self.layout.exits() {
            let parking = self.segment(exit).parking.iter().copied();
            let parked: Vec<_> =
                parking.filter(|&id| self.crosses(id, exit)).map(|id| (id, Save::Parked)).collect();
            self.saves.entry(exit).or_default().splice(0..0, parked);
        }
    }
}
