//! Memory for frames and values, and what the machine may assume of a value's type.

pub(super) mod abilities;
mod awaited;
pub(super) mod fields;
pub(super) mod fits;
pub(super) mod pool;
pub(super) mod slot;
pub(super) mod thread;
