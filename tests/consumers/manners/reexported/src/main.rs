//! hop is no dependency of this crate.

use library::fx;

#[path = "../../shared/program.rs"]
mod program;

fn main() {
    program::check();
}
