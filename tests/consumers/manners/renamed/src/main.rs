//! The dependency is named `fx`.

use ::fx;

#[path = "../../shared/program.rs"]
mod program;

fn main() {
    program::check();
}
