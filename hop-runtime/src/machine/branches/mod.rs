//! Branches: stacks of their own, behind the `Future` trait, under the handlers of one body.
//!
//! A body that writes `future!` runs in a frame called an [anchor]. Each branch is a [record] of a
//! stack whose outermost scope is the anchor's. Polling it runs a machine of its own:
//!
//! ```text
//!                | callee |    | clause |
//!                | prompt |    | callee |
//!                | branch |    | branch |     variables of the body
//! | anchor  | ---------^------------^
//! | caller  |
//! | prompt  |
//! ```
//!
//! Clauses that run in place are called from the branch. To capture or abort at a prompt outside it,
//! the branch leaves a request with the anchor and is pending. No branch runs until the body has
//! returned and the anchor has passed the request on.
//!
//! # Why it is sound
//!
//! - A branch borrows a local of its body, so it is never polled or dropped once the anchor is gone.
//! - It is polled only while the anchor is *open*: the body's own code is executing, on this thread.
//!   The prompts outside are then on a running stack, and no clause of theirs is executing.
//! - A branch can be leaked while the body goes on, and what it borrows then ends. So only its own
//!   poll and its own destructor run or drop its frames, but for a clause that borrows nothing from it
//!   and is [relieved](relief). The anchor reads no more than their roles and marks, and pushes on them.
//!   A request holds nothing that points into the branch.
//! - A branch that has been moved under other prompts finds its scopes again before it runs. A clause
//!   that holds the parameters of a prompt is never captured away from it.

mod alarm;
pub(super) mod anchor;
mod bells;
pub(super) mod future;
pub(super) mod holds;
pub(super) mod jobs;
pub(super) mod permit;
pub(super) mod record;
mod relief;
mod rota;
pub(super) mod vigil;
mod watch;
mod winding;
