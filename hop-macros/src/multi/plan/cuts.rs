//! Keeps the order in which rustc infers types.
//!
//! ```text
//! if c { AWAIT; v.push(1) } else { v.pop().unwrap().abs() }
//! ```
//!
//! The `else` belongs to the segment before the `.await`, and so would be written before the `push`
//! that tells the type of `v`. It gets a segment of its own, if no other difference comes of that.

use super::borrows::Borrows;
use super::layout::Layout;
use crate::multi::graph::{Event, NodeId, NodeKind, Origin, VariableId};

pub(super) fn add(layout: &mut Layout, borrows: &Borrows) {
    let uncut = layout.entries.clone();
    for (node, entry) in uncut.into_iter().enumerate() {
        if layout.graph.nodes[node].kind != NodeKind::Cut {
            continue;
        }
        let variables = &layout.graph.variables;
        let mut in_scope = (0..variables.len()).filter(|&id| variables[id].in_scope(node));
        if in_scope.clone().any(|id| is_typed_too_late(layout, id, node))
            && !layout.graph.veils.iter().any(|veil| veil.covers(node))
            && in_scope.all(|id| can_cross(layout, borrows, id, node, entry))
        {
            layout.cut(node);
        }
    }
}

fn is_typed_too_late(layout: &Layout, id: VariableId, cut: NodeId) -> bool {
    let (entry, uses) = (layout.entries[cut], &layout.uses[id]);
    let needs_type = |event| matches!(event, Event::ReadPart | Event::WritePart | Event::Probe(_));
    layout.graph.variables[id].has_open_type
        && uses.iter().any(|&(node, _)| node < cut && layout.entries[node] > entry)
        && uses
            .iter()
            .any(|&(node, event)| node >= cut && layout.entries[node] == entry && needs_type(event))
}

/// `entry` is that of the segment before any cut.
fn can_cross(
    layout: &Layout,
    borrows: &Borrows,
    id: VariableId,
    cut: NodeId,
    entry: NodeId,
) -> bool {
    if layout.graph.variables[id].origin == Origin::Item {
        return true;
    }
    let fate = layout.fate(id, cut);
    let owns = !borrows.borrowers.contains(id);
    let is_clear = match layout.live[cut].contains(id) {
        true => owns || borrows.is_passed_on(id, entry),
        false => owns && (fate.is_held() || fate.is_empty()),
    };
    is_clear && !layout.may_be_split(&fate)
}
