//! What the plan consists of.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::Layout;
use super::loans::Loans;
use crate::multi::graph::{NodeId, ProbeId, Usage, VariableId};

pub(in crate::multi) struct Plan {
    pub layout: Layout,
    /// By entry.
    pub segments: BTreeMap<NodeId, Segment>,
    pub storage: Vec<Storage>,
    /// By exit. Borrowers come before what they may borrow.
    pub saves: BTreeMap<NodeId, Vec<(VariableId, Save)>>,
    /// By the last node of a branch.
    pub parks: BTreeMap<NodeId, Vec<Park>>,
    /// The probes whose verdict is needed.
    pub probes: BTreeSet<ProbeId>,
    /// Whether segments hold [`Binding::Closing`]s. If not, slots are cleared after their scope.
    pub orders_drops: bool,
    /// By exit, where something that is saved or awaited there may borrow a local.
    pub loans: BTreeMap<NodeId, Loans>,
    /// Where a variable is saved that may have moved, the use that it is saved for.
    pub doubtful_saves: BTreeMap<(NodeId, VariableId), Usage>,
    /// The merges at which each variable is parked on whichever branch leaves it a value.
    pub(super) settled: BTreeSet<(NodeId, VariableId)>,
}

#[derive(Default)]
pub(in crate::multi) struct Segment {
    pub number: usize,
    /// What it binds again of the variables in scope at its entry.
    pub bindings: BTreeMap<VariableId, Binding>,
    /// The variables that have a place beside them, for a value that is set aside.
    pub parking: BTreeSet<VariableId>,
    pub(super) declared: Vec<VariableId>,
    pub(super) exits: Vec<NodeId>,
    pub(super) may_return: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::multi) enum Binding {
    Take,
    /// The segment assigns to the variable before it reads it.
    Unassigned,
    /// The variable stays in its slot, but is dropped in its turn if the segment ends its scope.
    Closing,
    /// Repeats a `macro_rules!`.
    Define,
}

/// Where a variable is between two segments that use it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(in crate::multi) enum Home {
    #[default]
    Nowhere,
    /// A place that is empty whenever the machine is suspended.
    Transient,
    /// A slot, whose content must be `Clone`.
    Persistent,
}

/// How a variable is kept once it is not used any more.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::multi) enum Keeper {
    /// In its persistent slot, whatever its type.
    Home,
    /// The others are as the runtime's methods of these names choose.
    Owning,
    Unnameable,
    Borrowing,
}

#[derive(Clone, Default)]
pub(in crate::multi) struct Storage {
    pub home: Home,
    pub keeper: Option<Keeper>,
    /// Whether its slot may be full where it is not live.
    pub lingers: bool,
    /// Whether something that is dropped with its segment may borrow it.
    pub pinned: bool,
    /// A later segment uses the variable.
    pub used_later: bool,
    /// The capture whose slot it takes over.
    pub inherits: Option<VariableId>,
    /// Some segment binds it without taking it, and so must be told its type.
    pub redeclared: bool,
    /// It is saved where another variable may have its name.
    pub shadowed: bool,
    /// It is saved where it has been used by value, so with [`Save::IfCopy`].
    pub is_moved_and_needed: bool,
    /// It is not kept, because its name may turn out to be that of another variable.
    pub is_lost_to_cfg: bool,
    /// For the marker of a veil: the variables that its macro must not have declared again.
    pub unveiled: BTreeSet<VariableId>,
    /// When it is dropped before its scope ends.
    pub losses: BTreeSet<Loss>,
}

impl Storage {
    /// Whether it has a slot, for itself or for what its keeper makes of it.
    pub fn has_slot(&self) -> bool {
        self.home == Home::Persistent || self.keeper.is_some()
    }

    /// Whether generated code has to know its type.
    pub fn needs_type(&self) -> bool {
        self.redeclared || self.keeper.is_some() || !self.losses.is_empty()
    }
}

/// What an exit does with a variable that its segment has bound, and that stays in scope.
#[derive(Clone, PartialEq)]
pub(in crate::multi) enum Save {
    Always,
    /// It has been used by value, and is needed later. See [`twins`](super::twins).
    IfCopy,
    /// The same for a use that this probe judges.
    IfWhole(ProbeId),
    /// It is needed later, so it cannot have been moved, unless the `.await` never comes back.
    /// Then it is saved if there are probes, and those find it whole.
    UnlessDiverging(Option<Vec<ProbeId>>),
    /// It is not used again. Its keeper gets it, if these probes find it whole.
    Keep(Vec<ProbeId>),
    /// Puts back what was set aside.
    Parked,
    /// Cancels a [`Binding::Closing`].
    StayInSlot,
}

/// Sets a variable aside at the end of a branch, because another branch may have moved it.
pub(in crate::multi) struct Park {
    pub variable: VariableId,
    /// All of these must find it whole.
    pub whole: Vec<ProbeId>,
    /// If there are any, one of these must find it moved.
    pub moved: Vec<ProbeId>,
}

/// When a variable is dropped before its scope ends.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::multi) enum Loss {
    /// If it has a value, of which the macro has lost track.
    Untracked,
    /// If this probe moves a part of it, or moves it on only some paths.
    Split(ProbeId),
    /// If these probes find it whole, and its keeper does not take it.
    Unkept(Vec<ProbeId>),
}

impl Plan {
    pub(super) fn empty(layout: Layout) -> Self {
        Self {
            storage: vec![Storage::default(); layout.graph.variables.len()],
            layout,
            segments: BTreeMap::new(),
            saves: BTreeMap::new(),
            parks: BTreeMap::new(),
            probes: BTreeSet::new(),
            orders_drops: false,
            loans: BTreeMap::new(),
            doubtful_saves: BTreeMap::new(),
            settled: BTreeSet::new(),
        }
    }

    /// The segment that `node` is in.
    pub fn segment(&self, node: NodeId) -> &Segment {
        &self.segments[&self.layout.entries[node]]
    }

    pub(super) fn segment_mut(&mut self, node: NodeId) -> &mut Segment {
        let number = self.segments.len();
        let entry = self.segments.entry(self.layout.entries[node]);
        entry.or_insert_with(|| Segment { number, ..Segment::default() })
    }
}
