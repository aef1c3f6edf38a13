//! Closures and polymorphic values, as a clause sees them.

pub(super) mod callback;
pub(super) mod opaque;
