//! Seeded programs, run by interpreters that are written with hop.
//!
//! `HOP_SEED` sets the first seed and `HOP_PROGRAMS` how many programs each test makes. A program that
//! fails is shrunk and printed. `--nocapture` shows how the runs ended.
//!
//! The programs of the tests named `tidy` never leak, so `.ci/memory` looks for leaks in those.
#![forbid(unsafe_code)]

mod borrows;
mod branches;
mod campaign;
mod fetching;
mod kept_clean_up;
mod program;
mod registry;
mod threads;
