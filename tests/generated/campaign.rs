//! Runs many programs, judges each run, and reports the smallest that fail.

use crate::program::Program;
use crate::registry::Report;
use fastrand::Rng;
use std::collections::BTreeMap;
use std::env;
use std::fmt::{Debug, Write};

/// How many programs are shrunk and printed for each fault.
const EXAMPLES: usize = 3;

const VALUE: &str = "gave a value";
const LEAK: &str = "leaked, as it may";

/// How the runs have ended.
#[derive(Debug, Default)]
pub struct Tally {
    runs: usize,
    endings: BTreeMap<&'static str, usize>,
}

impl Tally {
    /// `explained` has a part of each message that hop may refuse this run with.
    pub fn judge(&mut self, report: Report, explained: &[&'static str]) -> Result<(), String> {
        self.runs += 1;
        let has_leaked = report.has_leaked();
        if let Some(fault) = report.fault {
            return Err(fault);
        }
        let mut ending = VALUE;
        for message in report.panics.iter().rev() {
            let known = explained.iter().find(|part| message.contains(**part));
            let known = known.filter(|_| message.starts_with("hop: "));
            ending = known.ok_or_else(|| format!("panicked: {message}"))?;
        }
        self.count(ending, 1);
        report.reached.iter().for_each(|shape| self.count(shape, 1));
        self.count(LEAK, has_leaked.into());
        if has_leaked && !report.may_leak {
            Err("a value was never dropped".into())
        } else {
            Ok(())
        }
    }

    pub fn count(&mut self, what: &'static str, times: usize) {
        *self.endings.entry(what).or_default() += times;
    }

    /// Guards against a generator that has stopped reaching something. A small sample may miss it.
    #[track_caller]
    pub fn assert_seen(&self, what: &str) {
        let times = self.endings.get(what).copied().unwrap_or(0);
        assert!(times > 0 || self.runs < 1000, "no run had {what:?}: {self:#?}");
    }
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

pub fn check<K: Copy + Debug + Default + PartialEq>(
    programs: u64,
    generate: impl Fn(&mut Rng) -> Program<K>,
    run: impl Fn(&Program<K>, &mut Tally) -> Result<(), String>,
) -> Tally {
    let (first, programs) = (setting("HOP_SEED", 0), setting("HOP_PROGRAMS", programs));
    let program = |seed| generate(&mut Rng::with_seed(seed));
    // The first line of a fault names its kind.
    let kind = |fault: String| fault.lines().next().unwrap_or_default().to_owned();
    let (mut tally, mut failed) = (Tally::default(), BTreeMap::<_, Vec<_>>::new());
    for seed in first..first + programs {
        if let Err(fault) = run(&program(seed), &mut tally) {
            failed.entry(kind(fault)).or_default().push(seed);
        }
    }
    println!("{programs} programs: {tally:#?}");
    let mut faults = String::new();
    for (fault, seeds) in &failed {
        let rerun = |program: &Program<K>| run(program, &mut Tally::default()).err();
        _ = writeln!(faults, "\n{} programs: {fault}", seeds.len());
        for seed in seeds.iter().take(EXAMPLES) {
            let small = program(*seed).shrink(|each| rerun(each).map(kind).as_ref() == Some(fault));
            let details = rerun(&small).unwrap_or_default().replacen(fault, "", 1);
            _ = writeln!(faults, "  seed {seed}: {small:?} {}", details.trim());
        }
    }
    assert!(failed.is_empty(), "{faults}");
    let values = tally.endings.get(VALUE).copied().unwrap_or(0);
    assert!(values * 4 >= tally.runs * 3 || programs < 100, "too few gave a value: {tally:#?}");
    tally
}
