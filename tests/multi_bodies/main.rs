//! What a `multi` body accepts, and that it does what the same body does in the mode `once`, where
//! it is an `async` block.
#![deny(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::cast_possible_truncation, clippy::cast_possible_wrap, clippy::cast_sign_loss)]

#[macro_use]
mod harness;

mod captures;
mod control_flow;
mod drop_order;
mod expressions;
mod fragments;
mod inference;
mod last_uses;
mod macros;
mod names;
mod no_warnings;
mod places;
mod resuming_twice;
mod variables;
