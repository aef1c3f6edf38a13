//! What each macro accepts, in the default mode.
#![forbid(unsafe_code)]

mod bodies;
mod clauses;
mod common;
mod functions;
mod masking;
mod modes;
mod operations;
mod question_mark;
mod rows;
mod several_effects;
