//! The runtime of `hop`: rows, suspensions, continuations and the machine that runs them.
//!
//! Depend on the package `hop-effects`, which re-exports this crate's interface beside the macros.

#![no_std]
#![deny(unsafe_code)]
#![warn(missing_docs)]
#![expect(clippy::type_complexity, reason = "rows, variance and signatures are spelled in types")]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod api;
#[doc(hidden)]
mod expansion;
#[allow(unsafe_code)]
mod machine;
mod modes;
mod protocol;
pub mod row;

/// The three modes of a suspension.
///
/// | Mode | Written | A suspension and its continuations are |
/// |---|---|---|
/// | [`Once`](mode::Once) | by default | free to borrow across `.await` |
/// | [`Sendable`](mode::Sendable) | `; sendable` | `Send` |
/// | [`Multi`](mode::Multi) | `; multi` | `Clone` |
pub mod mode {
    #[doc(hidden)]
    pub use crate::api::mixing::{IsMulti, RunsIn};
    pub use crate::machine::Fits;
    #[doc(hidden)]
    pub use crate::modes::{AwaitsFutures, IsSendable, Kind};
    pub use crate::modes::{FirstOrder, Mode, Multi, Once, Sendable};
}

mod sealed {
    pub trait Sealed {}

    /// Seals a trait for all its parameters: an `impl` must spell the type of a constant, and no other
    /// crate can spell this one.
    pub struct Seal;
}

pub use crate::api::awaitable::{Pure, Suspension, pure};
#[cfg(feature = "std")]
pub use crate::api::backtrace;
pub use crate::api::clean_up::{bracket, finally};
pub use crate::api::composite::Composite;
pub use crate::api::continuation::Continuation;
pub use crate::api::declared::{Effect, Handler};
pub use crate::api::escape::{Escape, escape};
pub use crate::api::modal::Modal;
pub use crate::api::op::Op;
pub use crate::api::susp::Susp;
pub use crate::machine::{
    Branch, CancelBranch, CancelTask, Dynamic, Lent, LentMut, OfCall, Opaque, Resource, Task,
};
pub use crate::protocol::handler::Accepts;

/// What the macros expand to. It is no part of the interface, and changes in any release.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod __private {
    pub use crate::api::awaitable::{Lower, SuspensionOf};
    pub use crate::api::composite::{Assemble, Parts, composite, part};
    pub use crate::api::continuation::OtherResume;
    pub use crate::api::mismatch::{Definite, Polymorphic};
    pub use crate::api::op::{packed, plain};
    pub use crate::api::scope::Scope;
    pub use crate::api::source::{Body, Called};
    pub use crate::expansion::attempt::attempt;
    pub use crate::expansion::body::{AwaitForeign, EndingIn, Own, declared, label};
    pub use crate::expansion::closed::from_arguments;
    pub use crate::expansion::forward::NotForwarded;
    pub use crate::expansion::headings::{
        Borrows, Count, CoveredBy, Covers, Entries, Impossible, Outlasts, Takes, borrows,
    };
    pub use crate::expansion::leaf::{Answers, IntoLeaf};
    pub use crate::expansion::modal::{Bodies, Declared, modal, suspended, with_row, without_row};
    pub use crate::expansion::opener::{Args, Arguments, ErasedArgs, Opener};
    pub use crate::expansion::steps::*;
    pub use crate::expansion::turn::{abort, answer_later, answer_now, reply_later};
    pub use crate::machine::Erase;
    pub use crate::machine::Fits;
    pub use crate::machine::{
        Abilities, CapturingClause, CapturingInvocation, CapturingMultiClause, Code, Copies,
        InPlaceClause, InPlaceInvocation, InPlaceMultiClause, Jobs, Probe, Unable,
    };
    pub use crate::machine::{
        Callback, Chain, Clauses, Compact, Eraser, Kept, Lowered, Packed, Permit, Plain, Scoped,
        SharedCallback, Static, Waiting,
    };
    pub use crate::machine::{Dynamic, IfMode, Lent, LentMut, OfCall, Unknown};
    pub use crate::machine::{Outlives, Tied};
    pub use crate::modes::{FirstOrder, Mode, Multi, Once, Sendable};
    pub use crate::protocol::handler::Handler;
    pub use crate::protocol::listed::{Lists, Modes, Serves};
    pub use crate::protocol::operation::{Borrowed, Erased, Never, Operation, Owned};
    pub use crate::protocol::place::{Place as WrittenAt, Placed, Written};
    pub use crate::protocol::turn::{Ending, Name};
    pub use crate::row::after::After;
    pub use crate::row::call_site::CallSite;
    pub use crate::row::flat::*;
    pub use crate::row::label::{Address, Effect, Resident};
    pub use crate::row::search::Both;
    pub use crate::row::search::{Closed, Open};
    pub use crate::row::{Cons, Nil, Outer};
    pub use crate::{Modal, Op, Opaque, Susp, Suspension};
}
