//! Runs generated bodies in the modes `once` and `multi`, and compares their results and the order
//! of their side effects, destructors included.
#![cfg(test)]

mod world;

use hop::mode::{Multi, Once};
use hop::prelude::*;
use world::{Oracle, observe, oracle, oracle_with_clones};

/// How many sets of answers from the oracle each program is run with.
const RUNS: u64 = 50;

type Body<Mode> = Susp<'static, Option<i64>, Row![Oracle], Row![], Mode>;

struct Program {
    source: &'static str,
    once: fn() -> Body<Once>,
    multi: fn() -> Body<Multi>,
}

#[allow(warnings, clippy::all)]
mod programs {
    use super::Program;
    use super::world::*;
    use hop::prelude::*;

    include!(concat!(env!("OUT_DIR"), "/programs.rs"));
}

#[test]
fn the_back_ends_agree() {
    let (mut effects, mut finished) = (0, 0);
    for Program { source, once, multi } in programs::PROGRAMS {
        for run in 0..RUNS {
            let expected = observe(run, || once().handle(oracle()).run());
            let plain = observe(run, || multi().handle(oracle()).run());
            assert_eq!(plain, expected, "in run {run} of\n{source}");
            let cloned = observe(run, || multi().handle(oracle_with_clones()).run());
            assert_eq!(cloned, expected, "with clones, in run {run} of\n{source}");
            effects += expected.effects.len();
            finished += usize::from(expected.result.flatten().is_some());
        }
    }
    let runs = programs::PROGRAMS.len() * RUNS as usize;
    assert!(effects > 10 * runs && finished > runs / 3, "the programs end too soon to show much");
}
