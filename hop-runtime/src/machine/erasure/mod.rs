//! Closures and polymorphic values, as a clause sees them.

pub(super) mod callback;
pub(super) mod dynamic;
mod forwarding;
pub(super) mod lent;
pub(super) mod opaque;
pub(super) mod own_mode;
mod variable;
