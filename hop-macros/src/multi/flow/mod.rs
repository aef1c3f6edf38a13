//! Resolves names, and builds the graph of some code.
//!
//! The same walk, repeated with [`Edits`], adds to the code what the plan asks for.

mod branches;
mod calls;
mod edits;
mod expressions;
mod frames;
mod macros;
mod names;
mod places;
mod steps;
mod walker;

use syn::Expr;
use syn::visit_mut::VisitMut;

use super::graph::{Graph, Outside, Variable};
use super::step::Scope;
use walker::Walker;
pub(super) use walker::{Edits, MarkedBlock, Mention, SharedUse};

/// Takes the outermost marked blocks out of `code`, leaving a hole with the index of each.
pub(super) fn extract_marked_blocks(
    known: Vec<Variable>,
    outside: Outside,
    code: &mut Expr,
) -> (Graph, Vec<syn::Result<MarkedBlock>>) {
    let mut walker = Walker::new(known, outside, None);
    // Nothing is probed here, which spares copying the places.
    walker.unprobed(|walker| walker.visit_expr_mut(code));
    (walker.graph, walker.marked_blocks)
}

/// Also tells the steps their nodes and variables.
pub(super) fn of_steps(captures: Vec<Variable>, body: &mut Scope, edits: Option<Edits>) -> Graph {
    let mut walker = Walker::new(captures, Outside::Nothing, edits);
    walker.step_scope(body, |_| 0..0);
    walker.graph
}
