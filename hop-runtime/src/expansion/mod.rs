//! What only generated code calls. It is no part of the interface, and changes in any release.

pub(crate) mod attempt;
pub(crate) mod body;
mod branches;
pub(crate) mod closed;
pub(crate) mod forward;
pub(crate) mod headings;
pub(crate) mod leaf;
pub(crate) mod modal;
pub(crate) mod opener;
pub(crate) mod steps;
pub(crate) mod turn;
