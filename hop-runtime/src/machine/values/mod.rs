//! Memory for frames and for values whose types are forgotten.

pub(super) mod fits;
pub(super) mod pool;
pub(super) mod slot;
