//! Cuts the graph into segments, and decides how variables get from one to the next.
//!
//! A segment is code that runs natively from one entry: the start, the point after an `.await`, or
//! a label that more than one segment jumps to. Between segments a variable rests in a slot of its
//! own. A segment takes out only what it mentions, so the code grows with the mentions and not with
//! the number of live variables.

mod borrows;
mod cuts;
mod fates;
mod layout;
mod loans;
mod model;
mod saves;
mod slots;
mod twins;

use super::graph::Graph;
use borrows::Borrows;
use layout::Layout;
pub(super) use model::{Binding, Home, Keeper, Loss, Park, Plan, Save};
pub(crate) use twins::twin_marker;

impl Plan {
    pub fn new(graph: Graph, is_as_written: bool) -> syn::Result<Self> {
        let mut layout = Layout::new(graph);
        borrows::refuse_plain_borrows(&layout)?;
        let borrows = Borrows::new(&layout);
        cuts::add(&mut layout, &borrows);

        let mut plan = Self::empty(layout);
        plan.collect_segments();
        plan.choose_homes();
        plan.choose_bindings();
        plan.choose_parks();
        plan.choose_saves(&borrows, is_as_written && plan.has_twin());
        plan.share_slots();
        plan.order_drops();
        plan.find_shadowed();
        plan.find_loans();
        Ok(plan)
    }
}
