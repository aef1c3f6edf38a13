//! What has become of a variable at some point of a segment.

use std::collections::{BTreeSet, HashSet};

use super::layout::Layout;
use crate::multi::graph::{Event, NodeId, ProbeId, VariableId};

/// What holds on at least one path.
#[derive(Default)]
pub(super) struct Fate {
    /// It has its value, unless one of the `probes` moved it.
    pub present: bool,
    /// It has been moved, or has never been assigned.
    pub gone: bool,
    /// Its value, if it has one, has been set aside.
    pub parked: bool,
    pub unknown: bool,
    /// It was last used in a way that looks as if it could move.
    pub peeked: bool,
    pub probes: BTreeSet<ProbeId>,
    /// The nodes at which paths meet on the way.
    pub joins: Vec<NodeId>,
}

impl Fate {
    /// Whether the variable has its value on every path, unless one of the `probes` moved it.
    pub fn is_held(&self) -> bool {
        self.present && !self.gone && !self.parked && !self.unknown
    }

    /// Whether the variable has its value, whatever its type.
    pub fn is_certain(&self) -> bool {
        self.is_held() && self.probes.is_empty()
    }

    /// Whether the variable has no value on any path.
    pub fn is_empty(&self) -> bool {
        !self.present && !self.unknown
    }

    /// Notes `event`, and tells whether what came before it still matters.
    fn note(&mut self, layout: &Layout, event: Event) -> bool {
        match event {
            Event::ReadPart | Event::WritePart => return true,
            Event::Peek => {
                self.peeked = true;
                return true;
            }
            Event::Probe(probe) => {
                self.probes.insert(probe);
                if !layout.graph.probes[probe].needs_whole {
                    return true;
                }
                self.present = true;
            }
            Event::Declare { initialised: false } | Event::Move => self.gone = true,
            Event::Declare { .. } | Event::Assign | Event::Borrow | Event::BorrowMut => {
                self.present = true;
            }
            Event::MayMove => self.unknown = true,
            Event::Park => self.parked = true,
        }

        false
    }
}

impl Layout {
    /// The fate of a variable at the end of `node`.
    pub(super) fn fate(&self, id: VariableId, node: NodeId) -> Fate {
        let nodes = &self.graph.nodes;
        let mut fate = Fate::default();
        let (mut pending, mut seen) = (vec![node], HashSet::from([node]));
        while let Some(node) = pending.pop() {
            let mut events = nodes[node].events.iter().rev().filter(|(other, _)| *other == id);
            if !events.all(|&(_, event)| fate.note(self, event)) {
                continue;
            }
            if self.is_entry(node) {
                let is_live = self.live[node].contains(id);
                fate.present |= is_live;
                fate.parked |= !is_live;

                continue;
            }
            let predecessors = self.predecessors(node);
            if predecessors.clone().count() > 1 {
                fate.joins.push(node);
            }
            pending.extend(predecessors.filter(|&before| seen.insert(before)));
        }
        fate
    }

    pub(super) fn predecessors(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let nodes = &self.graph.nodes;
        nodes[node]
            .predecessors
            .iter()
            .copied()
            .filter(|&before| nodes[before].reachable && !nodes[before].deferred)
    }

    /// The probes that the variable has passed on only some of the paths that meet at `join`.
    pub(super) fn uneven_probes(&self, id: VariableId, join: NodeId) -> BTreeSet<ProbeId> {
        let paths: Vec<_> =
            self.predecessors(join).map(|before| self.fate(id, before).probes).collect();
        let is_uneven = |probe: &ProbeId| !paths.iter().all(|path| path.contains(probe));
        paths.iter().flatten().copied().filter(is_uneven).collect()
    }

    /// Whether a probe of `fate` may have moved only a part of the variable.
    pub(super) fn may_be_split(&self, fate: &Fate) -> bool {
        fate.probes.iter().any(|&probe| !self.graph.probes[probe].takes_all)
    }
}
