//! Higher-order effect handlers for stable Rust.
//!
//! Code declares the operations that it needs, and handlers further up the call stack give them
//! their meaning. Operations can take computations, so `catch`, `retry` and `transaction` are
//! ordinary library code. An effect without a handler is a compile error.
//!
//! ```
//! use hop::prelude::*;
//!
//! effect! {
//!     Indent {
//!         fn depth() -> usize;
//!         fn nested<A>(body: Susp<A>) -> A;
//!     }
//! }
//!
//! handler! {
//!     fn from<A>(level: usize) handles Indent: A -> A {
//!         depth(), k => k.resume(level, pure(level)),
//!         nested(body), k => k.resume(level, body.handle(from(level + 1))),
//!     }
//! }
//!
//! #[effectful(Indent)]
//! async fn line(text: &str) -> String {
//!     "  ".repeat(depth().await) + text
//! }
//!
//! let outline = susp!(in Indent => [line("a").await, nested(line("b")).await]);
//! assert_eq!(outline.handle(from(0)).run(), ["a", "  b"]);
//! ```
//!
//! | To | See |
//! |---|---|
//! | declare operations | [`effect!`] |
//! | perform them | [`#[effectful]`](macro@effectful), [`susp!`] |
//! | give them a meaning | [`handler!`], [`Continuation`], [`escape`] |
//! | handle and run | [`Susp`] |
//! | spawn on an executor, or resume twice | [`row::Async`], [`mode`] |
//! | run effectful code side by side, or with a timeout | [`future!`], [`concurrent`] |
//! | clean up, with effects | [`finally`], [`bracket`] |
//! | use ready-made effects | [`effects`] |
//! | test that handlers commute | [`laws`] |
//!
//! The guide starts at `docs/guide/README.md`, in the repository and in this package.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod concurrent;
pub mod effects;
pub mod laws;
mod macros;

#[cfg(feature = "std")]
pub use hop_runtime::backtrace;
pub use hop_runtime::{
    Accepts, Branch, CancelBranch, CancelTask, Composite, Continuation, Dynamic, Effect, Escape,
    Handler, Lent, LentMut, Modal, OfCall, Op, Opaque, Pure, Resource, Susp, Suspension, Task,
    bracket, escape, finally, mode, pure, row,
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
    pub use hop_macros::{effect, effectful, effectful_body, handler, row, susp};
    pub use hop_runtime::__private::*;
}
