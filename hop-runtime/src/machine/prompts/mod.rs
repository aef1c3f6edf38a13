//! Handlers on the stack, and finding the nearest.

pub(super) mod attach;
pub(super) mod captured;
#[doc(hidden)]
pub(super) mod code;
pub(super) mod handle;
mod installing;
pub(super) mod lifetimes;
pub(super) mod lookup;
pub(super) mod passing;
pub(super) mod prompt;
