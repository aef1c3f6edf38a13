//! Programs on which other effect libraries disagree, with the answers of the paper's rules.

mod interaction;
mod memory;
mod resources;
mod streams;
mod writer;

#[allow(dead_code)]
#[path = "../../examples/paper/handlers.rs"]
mod handlers;
