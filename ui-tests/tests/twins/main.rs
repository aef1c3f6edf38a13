//! For each kind of mistake in `cases/`, programs like them that are right.
#![forbid(unsafe_code)]

mod awaits;
mod borrowing;
mod branches;
mod call_site;
mod clauses;
mod erasure;
mod escapes;
mod handling;
mod limits;
mod malformed;
mod modes;
mod multi;
mod rows;
mod several_effects;
mod several_modes;
mod types;
mod undeclared;
mod unhandled;
mod unused;
mod variance;
