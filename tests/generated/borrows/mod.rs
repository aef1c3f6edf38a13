//! Handler stacks with short-lived borrows, in all three modes. No borrow may be used after its end.
//!
//! A value may stay alive only if the program leaks, or if it takes a paused continuation out of a
//! handler whose resumption may be in it.

pub mod effects;
pub mod env;
pub mod grammar;
pub mod handlers;
pub mod interpreter;
pub mod modes;

use crate::campaign::{Tally, check};
use crate::registry::observe;
use grammar::{Grammar, Program};

const OTHER_MODE: &str = "because that handler has another mode";
const OTHER_CALL: &str = "give both the same mode";
const OUTSIDE: &str = "cannot take over a computation that an outer handler resumed with";

/// Panics that start with `hop:` and have one of the `explained` parts are acceptable too.
pub fn campaign(grammar: Grammar, run: impl Fn(Program), explained: &[&'static str]) -> Tally {
    let tally = check(
        4000,
        |rng| grammar.program(rng),
        |program, tally| {
            let stays = grammar.is_tidy && program.has_only(|kind| !kind.may_leave_host());
            let own = if stays {
                &[OTHER_MODE, OTHER_CALL][..]
            } else {
                &[OTHER_MODE, OTHER_CALL, OUTSIDE]
            };
            tally.judge(observe(|| run(program.clone())), &[own, explained].concat())
        },
    );
    env::place::COMMON.iter().for_each(|place| tally.assert_seen(place));
    if !grammar.is_tidy {
        tally.assert_seen(env::place::RESUMPTION);
    }
    tally
}

macro_rules! tests {
    ($($mode:ident)*) => {$(
        mod $mode {
            use super::*;

            #[test]
            fn tidy() {
                campaign(Grammar { is_tidy: true, has_clean_up: false, has_namesakes: false }, modes::$mode::run, &[]);
            }

            #[test]
            fn wild() {
                campaign(Grammar { is_tidy: false, has_clean_up: false, has_namesakes: false }, modes::$mode::run, &[]).assert_seen(OUTSIDE);
            }
        }
    )*};
}

tests!(once sendable multi);
