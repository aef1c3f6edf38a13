//! Frames, stacks of them, and the driver that runs one.

pub(super) mod chain;
mod children;
pub(super) mod clone;
pub(super) mod compact;
pub(super) mod driver;
pub(super) mod enact;
pub(super) mod frame;
pub(super) mod held;
pub(super) mod native;
mod running;
pub(super) mod saved;
pub(super) mod stack;
pub(super) mod task;
pub(super) mod then;
pub(super) mod unstarted;
