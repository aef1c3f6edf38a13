//! Handlers on the stack, and finding the nearest.

pub(super) mod captured;
pub(super) mod guest;
pub(super) mod handle;
pub(super) mod lookup;
pub(super) mod prompt;
