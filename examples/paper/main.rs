//! Runs the programs of "Handling Higher-Order Effects" under its handlers.
//!
//! Each line is `program | handlers, innermost first = answer`. See `docs/paper.md`.
#![forbid(unsafe_code)]

mod handlers;
mod lambda;
mod programs;
mod results;
mod strategies;

fn main() {
    println!("{}", results::lines().join("\n"));
}
