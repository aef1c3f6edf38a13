//! Checks the manual against itself and against the sources. These tests run no compiler.

mod errors;
mod files;
mod messages;
mod page;
mod structure;
