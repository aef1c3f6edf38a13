//! Checks the manual against itself and against the sources. These tests run no compiler.

mod files;
mod page;
mod structure;
