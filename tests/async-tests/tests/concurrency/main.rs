//! Branches and clean-up. tokio's clock is paused, so the times are exact.
#![forbid(unsafe_code)]

mod cancelling;
mod captures;
mod clean_up;
mod cloned_clean_up;
mod combinators;
mod common;
mod groups;
mod handlers;
mod misuse;
mod needed_clauses;
mod paused_again;
mod paused_clauses;
mod paused_clean_up;
mod paused_inside;
mod pausing;
mod put_aside;
mod syntax;
mod turns;
