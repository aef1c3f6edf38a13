//! Procedural macros of `hop`.
