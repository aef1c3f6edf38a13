//! Leaving frames for good, and running their clean-up on the way.

pub(super) mod abort;
pub(super) mod boundary;
pub(super) mod bracket;
pub(super) mod cancel;
pub(super) mod departure;
pub(super) mod finally;
pub(super) mod heir;
pub(super) mod leaving;
pub(super) mod unused;
