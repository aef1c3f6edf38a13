//! The traits that `effect!` and `handler!` implement. They declare types, and run nothing.

pub(crate) mod handler;
pub(crate) mod listed;
pub(crate) mod operation;
pub(crate) mod place;
pub(crate) mod turn;
