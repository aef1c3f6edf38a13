//! What the state machines of the `multi` mode are made of. Only expansions use these items.

mod cells;
mod gates;
mod hidden;
mod keeping;
mod loans;
mod polling;
mod probes;
mod slots;
mod snapshots;
mod suspects;
mod values;
mod verdicts;

pub use cells::CellGate;
pub use gates::ReturnGate;
pub use hidden::{hold, one_variable};
pub use keeping::Policy;
pub use loans::{Lifetime, OperandGate, ViewGate};
pub use polling::{Steps, Tickets, poll_once, suspend, unreachable_step};
pub use probes::Witness;
pub use slots::{Place, Slot, duplicate};
pub use snapshots::Snapshot;
pub use suspects::{Suspect, examine};
pub use values::{Choice, Operands, Unused, first};
pub use verdicts::Verdict;

/// A glob import of these makes rustc refuse any other macro that has one of their names.
pub mod standard_macros {
    pub use alloc::{format, vec};
    pub use core::{assert, assert_eq, assert_ne, debug_assert, debug_assert_eq, debug_assert_ne};
    pub use core::{format_args, matches, write, writeln};
}
