//! The laws of the standard effects, and the ways in which users combine them.

/// Makes a module of `$tests` for each mode. In them, `body!(Row => …)` is a `susp!` of that mode.
macro_rules! in_every_mode {
    (@in ($d:tt) $mode:ident $($tests:tt)*) => {
        mod $mode {
            use super::*;

            macro_rules! body {
                ($d($d effect:ty),* => $d($d code:tt)*) => { susp!(in $d($d effect),*; $mode => $d($d code)*) };
            }

            $($tests)*
        }
    };
    ($($tests:tt)*) => {
        in_every_mode!(@in ($) once $($tests)*);
        in_every_mode!(@in ($) sendable $($tests)*);
        in_every_mode!(@in ($) multi $($tests)*);
    };
}

mod allocation;
mod borrowing;
mod bounds;
mod composition;
mod error;
mod forwarding;
mod generator;
mod lambda;
mod nondet;
mod reader;
mod state;
mod writer;

/// Runs `test` on a stack that native recursion would soon overflow.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}
