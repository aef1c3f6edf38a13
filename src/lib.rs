//! Higher-order effect handlers for stable Rust.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod effects;
pub mod laws;
mod macros;

pub use hop_runtime::{
    Accepts, Continuation, Effect, Escape, Handler, Op, Opaque, Pure, Susp, Suspension, Task,
    escape, mode, pure, row,
};
pub use macros::effectful;

/// All that most programs need: `use hop::prelude::*;`.
pub mod prelude {
    pub use crate::mode::{Multi, Once, Sendable};
    pub use crate::row::Async;
    pub use crate::{Row, Susp, effect, effectful, escape, handler, pure, susp};
}

#[doc(hidden)]
pub mod __private {
    pub use hop_macros::{effect, handler, row, susp};
    pub use hop_runtime::__private::*;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/laws.md")]
mod laws_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
mod paper_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/effects.md")]
mod effects_page {}
