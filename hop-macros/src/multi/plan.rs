//! Cuts the graph into segments, and decides how variables get from one to the next.
//!
//! A segment is code that runs natively from one entry: the start, the point after an `.await`, or
//! a label that more than one segment jumps to. Between segments a variable rests in a slot of its
//! own. A segment takes out only what it mentions, so the code grows with the mentions and not with
//! the number of live variables.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::{self, Event, Graph, NodeId, NodeKind, Origin, VariableId, VariableSet};
use super::syntax;

/// With more slots than this, ordering their drops at every exit would make the code quadratic.
const ORDERED_SLOTS: usize = 32;

pub(super) struct Plan {
    pub graph: Graph,
    /// By entry.
    pub segments: BTreeMap<NodeId, Segment>,
    pub storage: Vec<Storage>,
    /// Whether segments hold [`Binding::Closing`]s. If not, slots are cleared after their scope.
    pub orders_drops: bool,
    /// For each node, the entry of its segment.
    entries: Vec<NodeId>,
    live: Vec<VariableSet>,
    /// Perhaps moved, or never assigned.
    doubtful: Vec<VariableSet>,
    /// The same, even if the variable turns out to be a guard.
    missing: Vec<VariableSet>,
}

#[derive(Default)]
pub(super) struct Segment {
    pub number: usize,
    /// What it binds again of the variables in scope at its entry.
    pub bindings: BTreeMap<VariableId, Binding>,
    exits: Vec<NodeId>,
    may_return: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Take,
    /// Leaves the slot full.
    Copy,
    /// The segment assigns to the variable before it reads it.
    Unassigned,
    /// The variable stays in its slot, but is dropped in its turn if the segment ends its scope.
    Closing,
    /// Repeats a `macro_rules!`.
    Define,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Storage {
    /// The slot outlasts a poll, so its content must be `Clone` and cannot borrow a local.
    pub persistent: bool,
    /// A later segment uses the variable. If not, it is kept only to be dropped at the right time.
    pub used_later: bool,
    /// It certainly has a value at some `.await`.
    pub held: bool,
    pub mentions: usize,
    /// The capture whose slot it takes over.
    pub inherits: Option<VariableId>,
    /// Some segment binds it without taking it, and so must be told its type.
    pub redeclared: bool,
    /// It is saved where another variable has its name.
    pub shadowed: bool,
}

impl Storage {
    pub fn has_slot(self) -> bool {
        self.persistent || self.used_later
    }
}

/// What an exit does with a variable that its segment has bound, and that stays in scope.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Save {
    Always,
    /// It is needed later, so it cannot have been moved, unless the `.await` never comes back.
    UnlessDiverging {
        /// Whether to save it even then, if it is a guard.
        or_guard: bool,
    },
    /// It may have been moved, but not if it is a guard.
    IfGuard,
    /// Cancels a [`Binding::Closing`].
    StayInSlot,
}

impl Plan {
    pub fn new(graph: Graph) -> Self {
        let entries = segment_entries(&graph);
        // A path through an `.await` that gives `!` can make a variable look live before it exists.
        let unassigned = flow::unassigned_variables(&graph);
        let live = flow::live_variables(&graph).into_iter().zip(&unassigned);
        let live: Vec<_> = live.map(|(live, unassigned)| live.without(unassigned)).collect();
        let present = |node| (entries[node] == node).then(|| &live[node]);
        let mut plan = Self {
            doubtful: flow::missing_variables(&graph, &[Event::MayMove, Event::Inspect], present),
            missing: flow::missing_variables(&graph, &[Event::MayMove], present),
            storage: vec![Storage::default(); graph.variables.len()],
            segments: BTreeMap::new(),
            orders_drops: false,
            graph,
            entries,
            live,
        };
        plan.collect_segments();
        plan.expose_missing_assignments(&unassigned);
        plan.choose_storage();
        plan.share_slots();
        plan.choose_bindings();
        plan.find_shadowed();
        plan
    }

    pub fn is_entry(&self, node: NodeId) -> bool {
        self.entries[node] == node
    }

    pub fn entry_of(&self, node: NodeId) -> NodeId {
        self.entries[node]
    }

    /// Whether the slot has the variable's type, and not just as much of it as has a destructor.
    pub fn keeps_own_type(&self, id: VariableId) -> bool {
        let storage = self.storage[id];
        storage.used_later
            || storage.inherits.is_some()
            || self.graph.variables[id].origin == Origin::Parameter
    }

    /// Where `exit` leads. A dead jump leads nowhere.
    pub fn target(&self, exit: NodeId) -> Option<NodeId> {
        self.graph.nodes[exit].successors.first().copied()
    }

    /// What to do at `exit`, which leaves its segment. Borrowers come before what they may borrow.
    pub fn saves(&self, exit: NodeId) -> Vec<(VariableId, Save)> {
        let entry = self.entries[exit];
        let (segment, target) = (&self.segments[&entry], self.target(exit).unwrap_or(exit));
        let variables = &self.graph.variables;
        let declared_from = |node| variables.partition_point(|v| v.declared < node);
        let declared_here = (declared_from(entry)..declared_from(exit))
            .filter(|&id| self.entries[variables[id].declared] == entry)
            .map(|id| (id, Binding::Take));
        let bound = segment.bindings.iter().map(|(&id, &binding)| (id, binding));
        bound
            .chain(declared_here)
            .rev()
            .filter(|&(id, _)| variables[id].in_scope(exit) && variables[id].in_scope(target))
            .filter_map(|(id, binding)| Some((id, self.save(id, binding, exit, target)?)))
            .collect()
    }

    fn save(&self, id: VariableId, binding: Binding, exit: NodeId, target: NodeId) -> Option<Save> {
        let storage = self.storage[id];
        let (live, doubtful) = (&self.live[target], &self.doubtful[exit]);
        let or_guard = self.outlives_its_uses(id) && !self.missing[exit].contains(id);
        match binding {
            Binding::Copy | Binding::Define => None,
            Binding::Closing => Some(Save::StayInSlot),
            _ if !storage.has_slot() => None,
            _ if live.contains(id) && self.is_copy(id) => Some(Save::Always),
            _ if live.contains(id) && doubtful.contains(id) => {
                Some(Save::UnlessDiverging { or_guard })
            }
            _ if live.contains(id) => Some(Save::Always),
            _ if !storage.persistent || !self.outlives_its_uses(id) => None,
            _ if !doubtful.contains(id) && storage.held => Some(Save::Always),
            _ => or_guard.then_some(Save::IfGuard),
        }
    }

    /// Every `.await` passes this variable by value.
    fn is_copy(&self, id: VariableId) -> bool {
        self.graph.variables[id].name == "__hop_scope"
    }

    /// Whether the variable should be dropped where its scope ends, and not just after its last use.
    fn outlives_its_uses(&self, id: VariableId) -> bool {
        let variable = &self.graph.variables[id];
        // Under `#[cfg]`, its name may turn out to be that of another variable.
        let has_namesakes = variable.shadows || !variable.shadowed_by.is_empty();
        let is_ambiguous = has_namesakes && !variable.conditions.is_empty();
        let is_value = variable.origin != Origin::Item && !is_ambiguous;
        is_value && !syntax::is_generated(&variable.name) && !self.is_copy(id)
    }

    fn collect_segments(&mut self) {
        for (id, node) in self.graph.nodes.iter().enumerate().skip(flow::START) {
            let entry = self.entries[id];
            let leaves = node.successors.iter().any(|&next| self.is_entry(next));
            let number = self.segments.len();
            let segment = self
                .segments
                .entry(entry)
                .or_insert_with(|| Segment { number, ..Segment::default() });
            segment.may_return |= node.may_return;
            segment.exits.extend(leaves.then_some(id));
            for &(variable, event) in &node.events {
                let storage = &mut self.storage[variable];
                storage.mentions += usize::from(!matches!(event, Event::Declare { .. }));
                if self.graph.variables[variable].in_scope(entry) {
                    storage.used_later = self.graph.variables[variable].origin != Origin::Item;
                    segment.bindings.insert(variable, Binding::Take);
                }
            }
        }
    }

    /// Makes a segment save a variable that it should have assigned, for rustc to say that it did not.
    fn expose_missing_assignments(&mut self, unassigned: &[VariableSet]) {
        for (&entry, segment) in &mut self.segments {
            for &exit in &segment.exits {
                let live = &self.live[self.graph.nodes[exit].successors[0]];
                let missed = live.clone().within(&unassigned[exit]);
                let outer = missed.iter().filter(|&id| self.graph.variables[id].in_scope(entry));
                segment.bindings.extend(outer.map(|id| (id, Binding::Unassigned)));
            }
        }
    }

    fn choose_storage(&mut self) {
        let variables = &self.graph.variables;
        let mut scope_changes = vec![Vec::new(); self.graph.nodes.len() + 1];
        for (id, variable) in variables.iter().enumerate() {
            scope_changes[variable.declared + 1].push((id, true));
            if let Some(changes) = scope_changes.get_mut(variable.last.saturating_add(1)) {
                changes.push((id, false));
            }
        }
        let empty = VariableSet::empty(&self.graph);
        let [mut in_scope, mut live, mut held, mut held_if_guard] = [(); 4].map(|()| empty.clone());
        for (id, node) in self.graph.nodes.iter().enumerate() {
            for &(variable, enters) in &scope_changes[id] {
                in_scope.set(variable, enters);
            }
            if id == flow::START || node.kind == NodeKind::Resume {
                live.add_all(&self.live[id]);
                held.add_all(&in_scope.clone().without(&self.doubtful[id]));
                held_if_guard.add_all(&in_scope.clone().without(&self.missing[id]));
            }
        }
        for id in live.iter() {
            self.storage[id].persistent = variables[id].origin != Origin::Item;
        }
        for id in held_if_guard.iter() {
            if self.outlives_its_uses(id) {
                let storage = &mut self.storage[id];
                storage.held = held.contains(id);
                // A slot of the variable's own type would ask for `Clone` on a mere suspicion.
                storage.persistent |= storage.held || !storage.used_later;
            }
        }
    }

    /// A function starts with `let x = x;` for each argument, which should not double the state.
    fn share_slots(&mut self) {
        let variables = &self.graph.variables;
        for (id, variable) in variables.iter().enumerate() {
            let always_runs = variable.conditions.is_empty()
                && self.entries[variable.declared] == flow::START
                && variable.last == self.graph.nodes.len() - 1;
            if let Some(capture) = variable.renames
                && variables[capture].origin == Origin::Parameter
                && self.storage[capture].mentions == 1
                && always_runs
                && self.storage[id].persistent
            {
                self.storage[id].inherits = Some(capture);
                self.storage[capture].persistent = false;
            }
        }
    }

    fn choose_bindings(&mut self) {
        let is_ordered = |&id: &VariableId| self.storage[id].persistent && !self.is_copy(id);
        let slots: Vec<_> = (0..self.storage.len()).filter(is_ordered).collect();
        self.orders_drops = slots.len() <= ORDERED_SLOTS;

        let mut segments = std::mem::take(&mut self.segments);
        for (&entry, segment) in &mut segments {
            for (&id, binding) in &mut segment.bindings {
                *binding = self.binding(id, entry);
                self.storage[id].redeclared |= *binding == Binding::Unassigned;
            }
            for &id in slots.iter().take_while(|_| self.orders_drops) {
                if self.graph.variables[id].in_scope(entry) && self.closes(segment, entry, id) {
                    segment.bindings.entry(id).or_insert(Binding::Closing);
                }
            }
        }
        self.segments = segments;
    }

    fn binding(&self, id: VariableId, entry: NodeId) -> Binding {
        let is_live = self.live[entry].contains(id);
        if self.graph.variables[id].local_macro.is_some() {
            Binding::Define
        } else if is_live && self.is_copy(id) {
            Binding::Copy
        } else if is_live || self.storage[id].held && !self.doubtful[entry].contains(id) {
            Binding::Take
        } else {
            Binding::Unassigned
        }
    }

    /// Whether `segment` may have to drop the variable before something else.
    fn closes(&self, segment: &Segment, entry: NodeId, id: VariableId) -> bool {
        let variable = &self.graph.variables[id];
        let mut targets = segment.exits.iter().filter_map(|&exit| self.target(exit));
        let mut earlier = segment.bindings.range(..id);
        // What is still in a slot at a return is dropped last, in order.
        segment.may_return && earlier.any(|(_, binding)| *binding != Binding::Copy)
            || self.entries.get(variable.last) == Some(&entry)
            || targets.any(|target| !variable.in_scope(target))
    }

    fn find_shadowed(&mut self) {
        let variables = &self.graph.variables;
        let mut shadowed = BTreeSet::new();
        for &exit in self.segments.values().flat_map(|segment| &segment.exits) {
            let is_shadowed = |&id: &VariableId| {
                let namesakes = &variables[id].shadowed_by;
                namesakes.iter().any(|&n| variables[n].in_scope(exit))
            };
            let saved = self.saves(exit).into_iter().map(|(id, _)| id);
            shadowed.extend(saved.filter(is_shadowed));
        }
        for id in shadowed {
            self.storage[id].shadowed = true;
        }
    }
}

/// For each node, the entry of its segment. A label that only its own segment jumps to starts none,
/// so borrows of locals can pass it.
fn segment_entries(graph: &Graph) -> Vec<NodeId> {
    let nodes = graph.nodes.iter();
    let mut starts_segment: Vec<_> =
        nodes.map(|node| matches!(node.kind, NodeKind::Entry | NodeKind::Resume)).collect();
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
