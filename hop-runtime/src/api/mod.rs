//! The public types. They add rows to the machine's types, in safe code.

mod allowing;
pub(crate) mod awaitable;
#[cfg(feature = "std")]
pub mod backtrace;
pub(crate) mod clean_up;
pub(crate) mod composite;
pub(crate) mod continuation;
pub(crate) mod declared;
pub(crate) mod escape;
mod future;
mod masking;
#[doc(hidden)]
pub(crate) mod mismatch;
pub(crate) mod mixing;
pub(crate) mod modal;
pub(crate) mod op;
pub(crate) mod scope;
pub(crate) mod source;
pub(crate) mod susp;
