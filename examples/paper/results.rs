//! Each program under each order of handlers.

use crate::handlers::*;
use crate::lambda::{self, h_lam0, h_lam1};
use crate::programs::*;
use crate::strategies::{self, by_name, by_need, by_value, double, ignore};

/// The handler that a name in the table stands for.
#[rustfmt::skip]
macro_rules! named {
    (state) => { h_state(0) };
    (catch) => { h_catch() };
    (catch1) => { h_catch1() };
    (catch2) => { h_catch2() };
    (nd) => { h_nd() };
    (rand) => { h_rand() };
    (stack $([$top:literal])?) => { h_stack(vec![$($top)?]) };
    (lam0) => { h_lam0(lambda::Env::new()) };
    (lam1) => { h_lam1(lambda::Env::new()) };
    ($strategy:ident) => { $strategy(strategies::Env::new()) };
}

/// A row `p | a, b;` runs `p().handle(a).handle(b)`, and makes a line of itself and the answer.
macro_rules! table {
    ($($program:ident | $($handler:ident $([$top:literal])?),+;)*) => {
        vec![$(format!(
            "{} | {} = {:?}",
            stringify!($program),
            [$(concat!(stringify!($handler) $(, "[", $top, "]")?)),+].join(", "),
            $program()$(.handle(named!($handler $([$top])?)))+.run(),
        )),*]
    };
}

pub fn lines() -> Vec<String> {
    table! {
        prog0 | rand, stack[1], catch;
        prog2 | rand, stack, catch;
        prog2 | rand, catch, stack;
        prog2 | rand, stack, catch2;
        prog2 | rand, catch2, stack;
        incr | state;
        catch_put | state, catch;
        transact | state, catch;
        transact | catch, state;
        transact | state, catch1;
        transact | catch1, state;
        transact | state, catch2;
        transact | catch2, state;
        flippy | catch, nd;
        flippy | nd, catch;
        flippy1 | state, nd;
        flippy1 | nd, state;
        lammy | state, lam0;
        lammy | lam0, state;
        lammy | state, lam1;
        lammy | lam1, state;
        double | by_value, state;
        double | by_name, state;
        double | by_need, state;
        ignore | by_value, state;
        ignore | by_name, state;
        ignore | by_need, state;
        inline | state;
    }
}
