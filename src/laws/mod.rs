//! Tests that a handler keeps to its own concern.
//!
//! Two handlers have *separate concerns* if swapping them changes only how a program's values are
//! wrapped, not which values there are. `Some((2, state))` and `(Some(2), state)` both hold the
//! [`Bag`] `{2}`.
//!
//! ```
//! use hop::laws::{Bag, both_orders, return_lemma};
//! use hop::prelude::*;
//!
//! effect! {
//!     Fresh { fn fresh() -> u32; }
//!     Abort { fn abort() -> !; }
//! }
//!
//! handler! {
//!     fn count<A>(next: u32) handles Fresh: A -> (A, u32) {
//!         fresh(), k => k.resume(next + 1, pure(next)),
//!         return x => pure((x, next)),
//!     }
//!
//!     fn attempt<A>() handles Abort: A -> Option<A> {
//!         abort(), _ => pure(None),
//!         return x => pure(Some(x)),
//!     }
//! }
//!
//! #[effectful(Fresh, Abort)]
//! async fn below(limit: u32) -> u32 {
//!     let id = fresh().await;
//!     if id < limit { id } else { abort().await }
//! }
//!
//! return_lemma!(in Fresh => "any value", count(0))?;
//! assert_eq!(both_orders!(below(9), count(5), attempt())?, Bag::from([5]));
//! assert_eq!(both_orders!(below(1), count(5), attempt())?, Bag::from([]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each check gives a `Result` whose error is a [`Violation`], so `?` works in a plain test and in a
//! property test. A check that passes is evidence about the programs that were tried, not a proof.

mod bag;
mod check;

pub use bag::{Bag, Baggable, ToBag};
pub use check::Violation;

#[doc(inline)]
pub use crate::{__both_orders as both_orders, __return_lemma as return_lemma};

#[doc(hidden)]
pub mod __private {
    pub use super::check::{Values, compare};
}
