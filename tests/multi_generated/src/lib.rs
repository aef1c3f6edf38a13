//! Runs generated bodies as plain `async` functions and in the mode `multi`, and compares their
//! results and the order of their side effects, destructors included.
#![cfg(test)]

#[macro_use]
mod vocabulary;
mod operations;
mod record;

use hop::mode::Multi;
use hop::prelude::*;
use operations::{Oracle, PlainBody, oracle, oracle_with_clones, run_plain};
use record::observe;
use vocabulary::{guard, holder};

/// How many sets of answers from the oracle each program is run with.
const RUNS: u64 = 50;

type MultiBody = Susp<'static, Option<i64>, Row![Oracle], Row![], Multi>;

struct Program {
    source: &'static str,
    plain: fn() -> PlainBody,
    multi: fn() -> MultiBody,
}

#[allow(warnings, clippy::all)]
mod plain {
    use crate::operations::plain::*;
    use crate::record::*;
    use crate::vocabulary::*;

    macro_rules! susp {
        ($($body:tt)*) => { async { $($body)* } };
    }

    include!(concat!(env!("OUT_DIR"), "/plain.rs"));
}

#[allow(warnings, unfulfilled_lint_expectations, clippy::all)]
mod multi {
    use crate::operations::*;
    use crate::record::*;
    use crate::vocabulary::*;
    use hop::prelude::*;

    include!(concat!(env!("OUT_DIR"), "/multi.rs"));
}

const PROGRAMS: &[Program] = include!(concat!(env!("OUT_DIR"), "/table.rs"));

#[test]
fn a_multi_body_does_what_an_async_fn_does() {
    let (mut effects, mut finished) = (0, 0);
    for Program { source, plain, multi } in PROGRAMS {
        for run in 0..RUNS {
            let expected = observe(run, || run_plain(plain()));
            let direct = observe(run, || multi().handle(oracle()).run());
            assert_eq!(direct, expected, "in run {run} of\n{source}");
            let cloned = observe(run, || multi().handle(oracle_with_clones()).run());
            assert_eq!(cloned, expected, "with clones, in run {run} of\n{source}");
            effects += expected.effects.len();
            finished += usize::from(expected.result.flatten().is_some());
        }
    }
    let runs = PROGRAMS.len() * RUNS as usize;
    assert!(effects > 10 * runs && finished > runs / 3, "the programs end too soon to show much");
}
