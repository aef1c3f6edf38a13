//! What programs cost in allocations, heap and native stack.
#![deny(unsafe_code)]

/// Expands the macro `$suite` in one module for each mode.
macro_rules! in_each_mode {
    ($suite:ident) => {
        in_each_mode!($suite: once Once, sendable Sendable, multi Multi);
    };
    ($suite:ident: $($mode:ident $Mode:ident),+) => {$(
        mod $mode {
            use super::*;

            $suite!($mode, $Mode);
        }
    )+};
}

mod allocations;
mod common;
mod depth;
mod memory;
#[allow(unsafe_code)]
mod meter;
