//! Decides which variables have slots, and what each segment takes out of them.

use super::model::{Binding, Home, Plan, Save, Segment};
use crate::multi::graph::{Event, NodeId, Origin, START, VariableId, Veil};

/// With more slots than this, ordering their drops at every exit would make the code quadratic.
const ORDERED_SLOTS: usize = 32;

impl Plan {
    pub(super) fn collect_segments(&mut self) {
        for node in START..self.layout.graph.nodes.len() {
            let (graph, entry) = (&self.layout.graph, self.layout.entries[node]);
            let may_return = graph.nodes[node].may_return;
            let (mut outer, mut declared) = (Vec::new(), Vec::new());
            for &(id, event) in &graph.nodes[node].events {
                if matches!(event, Event::Declare { .. }) {
                    declared.push(id);
                } else if graph.variables[id].in_scope(entry) {
                    self.storage[id].used_later = graph.variables[id].origin != Origin::Item;
                    outer.push((id, Binding::Take));
                }
            }
            let segment = self.segment_mut(node);
            segment.may_return |= may_return;
            segment.bindings.extend(outer);
            segment.declared.extend(declared);
        }
        for (exit, target) in self.layout.exits().collect::<Vec<_>>() {
            // A segment saves a variable that it should have assigned, for rustc to say that it did not.
            let layout = &self.layout;
            let missed = layout.live[target].clone().within(&layout.unassigned[exit]);
            let is_outer =
                |&id: &VariableId| layout.graph.variables[id].in_scope(layout.entries[exit]);
            let missed: Vec<_> =
                missed.iter().filter(is_outer).map(|id| (id, Binding::Take)).collect();
            let segment = self.segment_mut(exit);
            segment.bindings.extend(missed);
            segment.exits.push(exit);
        }
    }

    pub(super) fn choose_homes(&mut self) {
        let (layout, variables) = (&self.layout, &self.layout.graph.variables);
        for &entry in self.segments.keys() {
            let suspends = entry == START || layout.graph.is_resume(entry);
            let home = if suspends { Home::Persistent } else { Home::Transient };
            for id in layout.live[entry].iter().filter(|&id| variables[id].origin != Origin::Item) {
                if self.storage[id].home < home {
                    self.storage[id].home = home;
                }
            }
        }
        for (id, variable) in variables.iter().enumerate() {
            if variable.origin == Origin::Parameter {
                self.storage[id].home = Home::Persistent;
                self.storage[id].lingers = !layout.live[START].contains(id);
            }
        }
        // The type of a capture is `Clone` and borrows no local, under whatever name.
        for id in 0..variables.len() {
            if self.renamed_capture(id).is_some() {
                self.storage[id].home = Home::Persistent;
            }
        }
    }

    /// A function starts with `let x = x;` for each argument, which should not double the state.
    fn renamed_capture(&self, id: VariableId) -> Option<VariableId> {
        let (layout, variables) = (&self.layout, &self.layout.graph.variables);
        let variable = &variables[id];
        let always_runs = variable.conditions.is_empty()
            && layout.entries[variable.declared] == START
            && variable.last == layout.graph.nodes.len() - 1;
        variable.renames.filter(|&capture| {
            variables[capture].origin == Origin::Parameter
                && layout.uses[capture].len() == 1
                && always_runs
        })
    }

    pub(super) fn share_slots(&mut self) {
        for id in 0..self.storage.len() {
            self.storage[id].inherits = self.renamed_capture(id);
        }
    }

    pub(super) fn choose_bindings(&mut self) {
        let (layout, storage) = (&self.layout, &mut self.storage);
        for (&entry, segment) in &mut self.segments {
            let live = &layout.live[entry];
            // Left in a transient place, a variable would not be dropped with its scope.
            let transient = live.iter().filter(|&id| storage[id].home == Home::Transient);
            segment.bindings.extend(transient.map(|id| (id, Binding::Take)));
            for (&id, binding) in &mut segment.bindings {
                if layout.graph.variables[id].local_macro.is_some() {
                    *binding = Binding::Define;
                } else if !live.contains(id) {
                    *binding = Binding::Unassigned;
                    storage[id].redeclared = true;
                }
            }
            for target in segment.exits.iter().filter_map(|&exit| layout.target(exit)) {
                let abandoned = live.clone().without(&layout.live[target]);
                for id in abandoned.iter().filter(|id| !segment.bindings.contains_key(id)) {
                    storage[id].lingers = true;
                }
            }
        }
    }

    /// Lets each segment drop, in their turn, the variables that it leaves in their slots.
    pub(super) fn order_drops(&mut self) {
        let variables = &self.layout.graph.variables;
        let is_given_up = |id| self.storage.iter().any(|other| other.inherits == Some(id));
        let has_slot = |&id: &VariableId| {
            self.storage[id].has_slot()
                && !(variables[id].origin == Origin::Parameter && is_given_up(id))
        };
        let slots: Vec<_> = (0..self.storage.len()).filter(has_slot).collect();
        self.orders_drops = slots.len() <= ORDERED_SLOTS;
        if !self.orders_drops {
            return;
        }
        let mut segments = std::mem::take(&mut self.segments);
        for (&entry, segment) in &mut segments {
            for &id in &slots {
                let may_be_full = self.storage[id].lingers || self.layout.live[entry].contains(id);
                let is_left = variables[id].in_scope(entry) && !segment.bindings.contains_key(&id);
                if !(may_be_full && is_left && self.closes(segment, entry, id)) {
                    continue;
                }
                segment.bindings.insert(id, Binding::Closing);
                for &exit in &segment.exits {
                    if self.layout.target(exit).is_some_and(|next| variables[id].in_scope(next)) {
                        self.saves.entry(exit).or_default().push((id, Save::StayInSlot));
                    }
                }
            }
        }
        self.segments = segments;
    }

    /// Whether `segment` may have to drop the variable before something else.
    fn closes(&self, segment: &Segment, entry: NodeId, id: VariableId) -> bool {
        let variable = &self.layout.graph.variables[id];
        let mut targets = segment.exits.iter().filter_map(|&exit| self.layout.target(exit));
        // What is still in a slot at a return is dropped last, in order.
        segment.may_return && segment.bindings.range(..id).next().is_some()
            || self.layout.entries.get(variable.last) == Some(&entry)
            || targets.any(|target| !variable.in_scope(target))
    }

    pub(super) fn find_shadowed(&mut self) {
        let graph = &self.layout.graph;
        let parked = self
            .parks
            .iter()
            .flat_map(|(&end, parks)| parks.iter().map(move |p| (end, p.variable)));
        let saved =
            self.saves.iter().flat_map(|(&exit, saves)| saves.iter().map(move |s| (exit, s.0)));
        for (node, id) in parked.chain(saved) {
            let namesakes = &graph.variables[id].shadowed_by;
            self.storage[id].shadowed |=
                namesakes.iter().any(|&n| graph.variables[n].in_scope(node));
            for veil in graph.veils.iter().filter(|veil| veil.covers(node)) {
                if veil.named.contains(&id) && self.is_needed_after(veil, id) {
                    self.storage[id].shadowed = true;
                    let entry = self.layout.entries[veil.first];
                    let mut uses = self.layout.uses[id].iter().map(|&(node, _)| node);
                    if uses.any(|node| veil.covers(node) && self.layout.entries[node] != entry) {
                        self.storage[veil.marker].unveiled.insert(id);
                    }
                }
            }
        }
    }

    /// If not, whatever has the variable's name under the veil can have its slot too.
    fn is_needed_after(&self, veil: &Veil, id: VariableId) -> bool {
        let variable = &self.layout.graph.variables[id];
        let repeats = veil.repeated_from.is_some_and(|head| variable.declared < head);
        let is_used = self.layout.uses[id].last().is_some_and(|&(node, _)| node > veil.last);
        variable.last > veil.last && (repeats || is_used)
    }
}
