//! Performing an operation, and running its clause.

pub(super) mod capturing;
#[doc(hidden)]
pub(super) mod code;
pub(super) mod forward;
pub(super) mod in_place;
pub(super) mod lease;
pub(super) mod mask;
pub(super) mod perform;
pub(super) mod proxy;
pub(super) mod table;
pub(super) mod turns;
