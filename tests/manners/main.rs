//! What the macros must leave as it is in plain Rust.
#![forbid(unsafe_code)]
#![deny(warnings)]

/// Calls the macro `template` with each mode, in a module of that name.
macro_rules! in_every_mode {
    ($template:ident) => {
        mod once {
            use super::*;
            $template!(once);
        }

        mod sendable {
            use super::*;
            $template!(sendable);
        }

        mod multi {
            use super::*;
            $template!(multi);
        }
    };
}

mod common;
mod drops;
mod functions;
mod warnings;
