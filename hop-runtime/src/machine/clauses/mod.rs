//! Performing an operation, and running its clause.

pub(super) mod capturing;
pub(super) mod exit;
pub(super) mod in_place;
pub(super) mod lease;
pub(super) mod perform;
pub(super) mod table;
