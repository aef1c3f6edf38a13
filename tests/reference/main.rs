//! Generated programs, run by hop and by the paper's reduction rules, and checked with `hop::laws`.
#![forbid(unsafe_code)]

mod agreement;
mod calculus;
mod embedding;
mod examples;
mod more_handlers;
mod program;
mod separation;

#[allow(dead_code)]
#[path = "../../examples/paper/handlers.rs"]
mod handlers;
#[path = "../../examples/paper/lambda.rs"]
mod lambda;
#[path = "../scenarios/writer.rs"]
mod writer;
