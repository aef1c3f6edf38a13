//! What each macro accepts, in the default mode.
#![forbid(unsafe_code)]

mod bodies;
mod clauses;
mod common;
mod functions;
mod modes;
mod operations;
mod rows;
