//! The machine: all of hop's unsafe code. What it exports is safe to use, but for [`Permit::new`].
//!
//! A computation is a stack of frames, each linked to its parent. A handler is a frame too,
//! called a prompt. A [`Chain`] owns a stack that is not running, and the driver owns the one that is.
//!
//! | Folder | Job |
//! |---|---|
//! | `values` | memory, and what may be assumed of a value's type |
//! | `frames` | frames, chains, and the driver |
//! | `prompts` | handlers on the stack, lookup, capturing and resuming |
//! | `clauses` | performing an operation, and the two ways to run a clause |
//! | `erasure` | closures and polymorphic values on their way to a clause |
//! | `guests` | resumptions that a handler further in captures |
//! | `unwinding` | aborts, clean-up and cancellation |
//! | `branches` | `future!` |
//!
//! A debug build inlines few of the larger functions: a copy in each body would slow the user's build.
//!
//! # Invariants
//!
//! `SAFETY` comments cite these by name.
//!
//! - **Ownership.** A frame has one owner: a chain, a started stack, another frame, or (once it has been
//!   dropped too early) a lease or a reaper. Frames never move, and their vtable describes their content.
//! - **Order.** A frame may borrow from the frames below it, never from those above. So frames are
//!   dropped innermost first, also when a panic unwinds through their parents' native calls.
//! - **Await.** A frame starts a child or an operation only through a [`Permit`], and then does
//!   nothing until that has finished. The `Context` it passes is the very one that it was polled
//!   with, as `.await` does. That lies inside the machine's state, and so leads to the machine.
//! - **Result.** A `step` that returns `true` has removed its frame, and left in the machine's
//!   register a value of the type that the frame below waits for. That frame takes the value before
//!   any other frame runs. A frame that waits for a child or an operation is stepped only then.
//!   An unwinder waits for no value.
//! - **Native frames.** A frame in the variables of a call is gone before that call returns, and no
//!   handler below it can capture; see `frames/native.rs`.
//! - **Native stack.** The frames above a prompt are unlinked or dropped only while none of them is
//!   executing: by the driver, or by the step of that prompt.
//! - **Deferral.** The machine is not armed above the boundary of a cancellation. So once a step there
//!   has given `false`, so does each step that it was called from, down to the boundary.
//! - **Lookup.** The machine's scope is a prompt on its stack, on that of a branch's anchor, or the
//!   root. That prompt's table, and the table of each prompt outward from it, names only such prompts.
//!   A prompt that was captured or masked is refreshed before it becomes part of the scope again.
//! - **Marks.** A running stack counts its markers, anchors and `finally` frames, and each attached
//!   prompt has the count of those below it.
//! - **Clauses.** Entry `i` of a prompt's table has the signature of operation `i` of its effect,
//!   at the prompt's mode and parameter type.
//! - **Parameters.** A prompt has its parameters unless it says that they are absent, or a clause that
//!   does not await is executing.
//! - **Call site.** A clause is generic in `'site`, the time for which the call site stays
//!   suspended. What borrows from the call site can leave the clause only by being resumed with,
//!   which puts it on top of the frames that it borrows from. Until the clause has ended, a lease
//!   keeps those frames from running or being dropped. `multi` frames lend nothing of their own, so
//!   there `'site` lasts as long as the clause's answer and no lease is needed.
//! - **Modes.** Every frame of a `Chain<Sendable>` is `Send`, or checks its thread. Cloning checks each
//!   frame's vtable.
//! - **Lifetimes.** An operation reaches only a handler of its very type; see `prompts/lifetimes.rs`.
//! - **Guests.** The rule at the head of `guests/mod.rs`.

mod branches;
mod clauses;
mod erasure;
mod frames;
mod guests;
mod prompts;
mod unwinding;
mod values;

pub use branches::future::{Branch, CancelBranch};
pub use branches::jobs::Jobs;
pub use branches::permit::Brancher;
pub use clauses::capturing::Outcome;
pub use clauses::code::{
    CapturingClause, CapturingInvocation, CapturingMultiClause, InPlaceClause, InPlaceInvocation,
    InPlaceMultiClause, ResultOf,
};
pub use clauses::forward::Forwarded;
pub use clauses::in_place::Reply;
pub(crate) use clauses::perform::plain_call;
pub use clauses::perform::{Call, Packed, Perform, Plain};
pub use clauses::table::Clauses;
pub use erasure::callback::{Callback, SharedCallback};
pub use erasure::dynamic::{Dynamic, OfCall, Unknown};
pub use erasure::lent::{Lent, LentMut};
pub use erasure::opaque::{Erase, Eraser, Opaque};
pub use erasure::own_mode::IfMode;
pub use frames::chain::{Chain, Lowered, Uses};
pub use frames::compact::Compact;
pub use frames::enact::{Checked, Enacting, Foreign, Permit, Waiting};
#[cfg(feature = "std")]
pub(crate) use frames::held::running_places;
pub use frames::task::{CancelTask, Task};
pub use prompts::captured::{Captured, Kept, Scoped};
pub use prompts::code::{Code, Installs, Outlives, Static, Tied};
pub use unwinding::abort::{Exit, Leave};
pub use unwinding::bracket::Resource;
pub use values::abilities::{Abilities, Copies, Probe, Sends, Unable};
pub use values::fits::Fits;
