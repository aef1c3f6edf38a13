//! A small bank behind an HTTP API.
//!
//! The logic in [`bank`] names its effects and knows nothing of their handlers. [`http`] runs it on
//! SQLite and tokio, and `tests/logic.rs` runs it in memory, with no executor and no waiting.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod bank;
pub mod clock;
pub mod failure;
pub mod http;
pub mod retry;
pub mod store;
pub mod trace;
