//! The machine: all of hop's unsafe code. What it exports is safe to use, but for [`Permit::new`].
//!
//! A computation is a stack of heap [frames](frame), each linked to its parent. A handler is a
//! frame too, called a [prompt]. A [`Chain`] owns a stack that is not running; the
//! [driver] owns the one that is.
//!
//! # Invariants
//!
//! `SAFETY` comments cite these by name.
//!
//! - **Ownership.** A frame has one owner: a `Chain`, a `Captured`, a running machine, or (while
//!   abandoned) a lease. Frames never move, and their vtable always describes their content.
//! - **Order.** A frame may borrow from the frames below it, never from those above. So frames are
//!   dropped innermost first, also when a panic unwinds through their parents' native calls.
//! - **Await.** A frame starts a child or an operation only through a [`Permit`], and then does
//!   nothing until that has finished. The `Context` it passes is the very one that it was polled
//!   with, as `.await` does. That lies inside the machine's state, and so leads to the machine.
//! - **Result.** A `step` that returns `true` has removed its frame, and left in the machine's
//!   register a value of the type that the frame below waits for. That frame takes the value before
//!   any other code runs. A frame that waits for a child or an operation is stepped only then.
//! - **Native stack.** The frames above a prompt are unlinked or dropped only while none of them is
//!   executing: by the driver, or by the step of that prompt.
//! - **Lookup.** The machine's scope is a prompt on its stack, or the root. That prompt's table,
//!   and the table of each prompt outward from it, names only prompts on the stack. A prompt that
//!   was captured or masked is refreshed before it becomes part of the scope again.
//! - **Clauses.** Entry `i` of a prompt's table has the signature of operation `i` of its effect,
//!   at the prompt's mode and parameter type.
//! - **Call site.** A clause is generic in `'site`, the time for which the call site stays
//!   suspended. What borrows from the call site can leave the clause only by being resumed with,
//!   which puts it on top of the frames that it borrows from. Until the clause has ended, a lease
//!   keeps those frames from running or being dropped. `multi` frames lend nothing of their own, so
//!   there `'site` lasts as long as the clause's answer and no lease is needed.
//! - **Modes.** Every frame of a `Chain<Sendable>` is `Send`. Cloning checks each frame's vtable.
//! - **Guests.** A resumption runs inside the handlers between the call site and its own handler,
//!   whose types know nothing of it. If it may be of another mode than one of them, or may borrow
//!   for less long than one of them can keep its continuation, that prompt is marked for as long
//!   as the resumption exists. So is a `multi` prompt inside such a keeper, whose answer could
//!   hold the resumption's borrows. A marked prompt panics instead of capturing, unless it is only
//!   of that last kind and the operation borrows nothing. In `sendable` it also refuses any
//!   operation that borrows, and in `multi` any abort whose answer is not a plain value.

mod clauses;
mod erasure;
mod frames;
mod prompts;
mod values;

pub use clauses::capturing::Outcome;
pub use clauses::exit::{Exit, Leave};
pub use clauses::in_place::Reply;
pub(crate) use clauses::perform::plain_call;
pub use clauses::perform::{Call, Packed, Perform, Plain};
pub use clauses::table::{Clauses, Static};
pub use erasure::callback::{Callback, SharedCallback};
pub use erasure::dynamic::{Dynamic, OfCall, Unknown};
pub use erasure::lent::{Lent, LentMut};
pub use erasure::opaque::{Erase, Eraser, Opaque};
pub use erasure::own_mode::IfMode;
pub use frames::chain::{Chain, Lowered};
pub use frames::enact::{Checked, Enacting, Foreign, Permit, Waiting};
pub use frames::task::Task;
pub use prompts::captured::{Captured, Keep, Kept, OutlivedBy, Scoped};
pub use values::fits::Fits;
