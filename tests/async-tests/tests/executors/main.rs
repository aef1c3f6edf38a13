//! Suspensions that await real futures, under tokio and the executor of `futures`.
#![forbid(unsafe_code)]

mod cancellation;
mod combinators;
mod common;
mod scheduling;
mod threads;
mod waking;
