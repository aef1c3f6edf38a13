//! Small workloads. Each takes a number of rounds, and counts them by way of its operations.

pub mod concurrent;
pub mod first_order;
pub mod higher_order;
pub mod interpreter;

/// Those that `hop-bench NAME N` runs.
pub const NAMED: &[(&str, crate::Run)] = &[
    ("operation", first_order::operation),
    ("wrapped_operation", first_order::wrapped),
    ("recursion", first_order::recursion),
    ("catch", higher_order::catch_without_throw),
    ("catch_throw", higher_order::catch_with_throw),
    ("local", higher_order::local_loop),
    ("nested_local", higher_order::nested_local),
    ("lambda", interpreter::with_hop),
    ("operation_in_branch", concurrent::operation_in_branch),
    ("waiting_branches", concurrent::waiting_branches),
    ("waiting_futures", concurrent::waiting_futures),
];
