//! Branches, clean-up and cancellation. Each program runs once undisturbed, and then once for each of
//! its [chances](cuts) and each way to cut it short there.
//!
//! A `sendable` task is polled on a new thread each time, and so resumes its continuations there.
//!
//! No run may hang, use a borrow after its end, or skip a [clean-up that is due](duty).

mod cuts;
mod duty;
mod executor;
mod grammar;
mod interpreter;

use crate::campaign::{Tally, check};
use crate::registry::observe;
use cuts::Cut;
use grammar::{Grammar, Kind, Program};

const PARAMETERS_LOST: &str = "one of its clauses has its parameters and cannot give them back";

/// The rest are for a continuation that has been moved to other handlers.
pub const EXPLAINED: &[&str] = &[
    PARAMETERS_LOST,
    "is in a `future!` that is no longer polled",
    "the `future!` that it came from was dropped before its clause had ended",
    "and then run it outside that handler",
    "has been resumed outside that clause's handler",
    "ended outside the handler or the task whose end it was preparing",
    "`escape` ran outside its resumption",
];

pub fn pack() -> Box<dyn FnOnce() + Send> {
    let (cuts, duty, clock) = (cuts::pack(), duty::pack(), executor::pack());
    Box::new(|| {
        cuts();
        duty();
        clock();
    })
}

fn campaign(grammar: Grammar, run: fn(Program)) {
    let cuts: &[_] = if grammar.is_tidy {
        &[Cut::Cancel, Cut::Drop]
    } else {
        &[Cut::Cancel, Cut::Drop, Cut::Leak]
    };
    let explained = if grammar.is_tidy { &EXPLAINED[..3] } else { EXPLAINED };
    let run_with = |program: &Program, cut: Option<(u32, Cut)>, tally: &mut Tally| {
        cuts::plan(cut);
        let has_keeper = !program.has_only(|kind| !matches!(kind, Kind::Keep(_)));
        duty::reset(has_keeper, !program.has_only(|kind| !kind.refuses()));
        let report = observe(|| run(program.clone()));
        tally.count(duty::AFTER_INTERRUPTION, duty::done_after_interruption());
        let is_calm =
            !matches!(cut, Some((_, Cut::Drop | Cut::Leak))) && program.has_only(Kind::is_calm);
        let is_plain = cut.is_none() && program.has_only(Kind::is_plain);
        let explained = if is_calm || is_plain { &[] } else { explained };
        tally.judge(report, explained).map_err(|fault| format!("{fault}\nwith the cut {cut:?}"))
    };
    let tally = check(
        100,
        |rng| grammar.program(rng),
        |program, tally| {
            run_with(program, None, tally)?;
            let mut all =
                (0..cuts::chances()).flat_map(|at| cuts.iter().map(move |cut| (at, *cut)));
            all.try_for_each(|cut| run_with(program, Some(cut), tally))
        },
    );
    tally.assert_seen(duty::AFTER_INTERRUPTION);
}

macro_rules! tests {
    ($($mode:ident)*) => {$(
        mod $mode {
            use super::*;

            #[test]
            fn tidy() {
                campaign(Grammar { is_tidy: true }, interpreter::$mode::run);
            }

            #[test]
            fn wild() {
                campaign(Grammar { is_tidy: false }, interpreter::$mode::run);
            }
        }
    )*};
}

tests!(once sendable);
