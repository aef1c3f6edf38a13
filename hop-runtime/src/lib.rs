//! The runtime of `hop`: rows, suspensions, continuations and the machine that runs them.
//!
//! Depend on the package `hop-effects`, which re-exports this crate's interface beside the macros.

#![deny(unsafe_code)]
#![warn(missing_docs)]
#![expect(clippy::type_complexity, reason = "rows, variance and signatures are spelled in types")]

#[doc(hidden)]
mod answers;
mod clause;
mod continuation;
#[doc(hidden)]
mod diagnosis;
mod escape;
mod future;
mod handler;
#[doc(hidden)]
mod headings;
#[doc(hidden)]
mod invoke;
#[allow(unsafe_code)]
mod machine;
pub mod mode;
mod op;
mod operation;
pub mod row;
mod scope;
mod steps;
mod susp;
mod suspension;

mod sealed {
    pub trait Sealed {}
}

pub use continuation::Continuation;
pub use escape::{Escape, escape};
pub use handler::{Accepts, Handler};
pub use machine::{Opaque, Task};
pub use op::Op;
pub use operation::Effect;
pub use susp::Susp;
pub use suspension::{Pure, Suspension, pure};

/// What the macros expand to. It is no part of the interface, and changes in any release.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod __private {
    pub use crate::answers::{Answers, IntoLeaf};
    pub use crate::clause::{Ending, Name, abort, answer_later, answer_now, reply_later};
    pub use crate::continuation::OtherResume;
    pub use crate::diagnosis::{After, Definite, Polymorphic};
    pub use crate::headings::{Count, CoveredBy, Covers, Entries, Impossible, Outlasts, Takes};
    pub use crate::invoke::{
        CapturingClause, CapturingInvocation, CapturingMultiClause, InPlaceClause,
        InPlaceInvocation, InPlaceMultiClause,
    };
    pub use crate::machine::{
        Callback, Chain, Clauses, Eraser, Kept, Lowered, Packed, Permit, Plain, Scoped,
        SharedCallback, Static, Waiting,
    };
    pub use crate::mode::{FirstOrder, Fits, Mode, Multi, Once, Sendable};
    pub use crate::op::{packed, plain};
    pub use crate::operation::{
        Arguments, Borrowed, Erase, Erased, Never, Opener, Operation, Owned,
    };
    pub use crate::row::call_site::CallSite;
    pub use crate::row::flat::*;
    pub use crate::row::search::{Closed, Open};
    pub use crate::row::{Cons, Nil, Outer};
    pub use crate::scope::{AwaitForeign, EndingIn, Own, Scope, declared, label};
    pub use crate::steps::*;
    pub use crate::suspension::{Lower, SuspensionOf};
    pub use crate::{Effect, Handler, Op, Opaque, Susp, Suspension};
}
