//! Safe code cannot break the machine. `.ci/memory` also runs these tests under valgrind, which
//! sees the stray reads that an assertion would miss.
#![forbid(unsafe_code)]

/// Expands the macro `$suite` in one module for each mode. There, `Mode` is the mode's type and
/// `try_clone` copies a continuation if the mode can.
macro_rules! in_modes {
    ($suite:ident: $($mode:ident),+) => {$(
        mod $mode {
            use super::*;
            #[allow(unused_imports)]
            use crate::common::$mode::*;

            $suite!($mode);
        }
    )+};
}

mod call_site;
mod cancelled_branches;
mod cancelled_natively;
mod cloned_handlers;
mod common;
mod continuations;
mod executor;
mod guests;
mod hidden_await;
mod hidden_guests;
mod installing;
mod kept_guests;
mod late_borrows;
mod layout;
mod ledger;
mod lookup;
mod namesakes;
mod native_clean_up;
mod native_stack;
mod panics;
mod put_aside;
mod reentrancy;
mod roaming;
mod small_values;
mod stress;
mod threads;
mod waiting_values;
mod wake_ups;

#[test]
#[ignore = "leaks a frame on purpose; .ci/memory checks that valgrind reports it"]
fn canary() {
    std::thread::spawn(|| std::mem::forget(hop::susp! {})).join().unwrap();
}
