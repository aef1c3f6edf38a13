//! The rows of the table.

use crate::suite::{PROGRAMS, Program};
use crate::table::{Row, faster, render, times};
use crate::workloads::first_order::{self, with_corophage};
use crate::workloads::{concurrent, higher_order, interpreter};
use crate::{Result, Run, compile_time, measure};
use std::path::Path;

const ROUNDS: i64 = 1_000_000;

pub fn report(peers: Option<&Path>) -> Result<String> {
    if cfg!(debug_assertions) {
        return Err("timings need `--release`".into());
    }
    if let Some(folder) = peers
        && !PROGRAMS.iter().any(|program| folder.join(program.name).is_file())
    {
        return Err(format!(
            "{} has no executable that is named after a program",
            folder.display()
        )
        .into());
    }
    let peer = peers.map(|folder| folder.file_name().unwrap_or("peer".as_ref()).to_string_lossy());
    let rows =
        [operations()?, branches()?, suite(peers, peer.as_deref())?, growth()?, compilation()?];
    Ok(render(&rows.into_iter().flatten().collect::<Vec<_>>(), peer.as_deref()))
}

/// The seconds for one round of a workload that gives its number of rounds.
fn round(rounds: i64, workload: impl Fn(i64) -> i64) -> Result<f64> {
    Ok(measure::program(workload, (rounds, rounds))? / rounds as f64)
}

fn row(work: &str, hop: f64, ratios: impl Into<Vec<String>>) -> Row {
    eprintln!("timed: {work}");
    Row { work: work.to_owned(), hop: Some(hop), ratios: ratios.into(), ..Row::default() }
}

fn operations() -> Result<Vec<Row>> {
    let call = round(ROUNDS, first_order::dyn_call)?;
    let (flat, peer) =
        (round(ROUNDS, first_order::operation)?, round(ROUNDS, with_corophage::operation)?);
    let ratios = [times(flat / call, "`dyn`"), faster(peer / flat, "corophage")];
    let mut rows = vec![Row {
        plain: Some(call),
        corophage: Some(peer),
        ..row("tail-resumptive operation", flat, ratios)
    }];

    let deep = round(ROUNDS, |rounds| first_order::at_depth(1000, rounds))?;
    let peer = round(2000, |rounds| with_corophage::at_depth(1000, rounds))?;
    rows.push(Row {
        corophage: Some(peer),
        ..row("the same, 1,000 calls deep", deep, [times(deep / flat, "flat")])
    });
    let under = round(ROUNDS, |rounds| first_order::under_handlers(1000, rounds))?;
    rows.push(row("the same, under 1,000 handlers", under, [times(under / flat, "flat")]));

    let (wrapped, peer) =
        (round(ROUNDS, first_order::wrapped)?, round(ROUNDS, with_corophage::wrapped)?);
    let ratios = [faster(peer / wrapped, "corophage")];
    rows.push(Row {
        corophage: Some(peer),
        ..row("function around one operation", wrapped, ratios)
    });

    let higher_order: [(_, Run); 4] = [
        ("`catch`, no throw", higher_order::catch_without_throw),
        ("`catch`, with a throw", higher_order::catch_with_throw),
        ("`local`", higher_order::local_loop),
        ("`local`, 100,000 nested", higher_order::nested_local),
    ];
    for (work, workload) in higher_order {
        let time = round(100_000, workload)?;
        rows.push(row(work, time, [times(time / call, "`dyn`")]));
    }

    let (hop, plain) =
        (round(100_000, interpreter::with_hop)?, round(100_000, interpreter::plain)?);
    rows.push(Row {
        plain: Some(plain),
        ..row("lambda interpreter, one application", hop, [times(hop / plain, "plain")])
    });
    Ok(rows)
}

fn branches() -> Result<Vec<Row>> {
    let (flat, branched) =
        (round(ROUNDS, first_order::operation)?, round(ROUNDS, concurrent::operation_in_branch)?);
    let (few, many) = (
        round(10_000, concurrent::waiting_branches)?,
        round(100_000, concurrent::waiting_branches)?,
    );
    let plain = round(10_000, concurrent::waiting_futures)?;
    let ratios = [times(few / plain, "`FuturesUnordered`")];
    Ok(vec![
        row("operation in a branch", branched, [times(branched / flat, "flat")]),
        Row { plain: Some(plain), ..row("`all`, one of 10,000 waiting branches", few, ratios) },
        row(
            "the same, one of 100,000",
            many,
            [format!("{:.2}× one of 10,000 (linear: 1)", many / few)],
        ),
    ])
}

fn suite(peers: Option<&Path>, peer_name: Option<&str>) -> Result<Vec<Row>> {
    let (mut rows, mut ratios, peer_name) = (Vec::new(), Vec::new(), peer_name.unwrap_or_default());
    for &Program { name, large, hop, plain, corophage, .. } in PROGRAMS {
        let hop = measure::program(hop, large)?;
        let executable = peers.map(|folder| folder.join(name)).filter(|path| path.is_file());
        let peer = executable.map(|path| measure::executable(&path, large)).transpose()?;
        let has_effects = name != "fibonacci_recursive";
        let ratio = peer.map(|peer| hop / peer);
        ratios.extend(ratio.filter(|_| has_effects));
        let ratio = ratio.map(|ratio| times(ratio, peer_name));
        rows.push(Row {
            plain: Some(measure::program(plain, large)?),
            corophage: corophage.map(|run| measure::program(run, large)).transpose()?,
            peer,
            ..row(&format!("{name} {}", large.0), hop, Vec::from_iter(ratio))
        });
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        let work = format!("geometric mean of {} with effects", ratios.len());
        rows.push(Row { work, ratios: vec![times(mean, peer_name)], ..Row::default() });
    }
    Ok(rows)
}

/// Both sizes are too large for the pool and the caches, so that only growth shows.
fn growth() -> Result<Vec<Row>> {
    let workloads: [(_, Run, _); 3] = [
        ("calls deep", first_order::recursion, 1_000_000),
        ("nested `local`s", higher_order::nested_local, 200_000),
        ("iterations", first_order::operation, 10_000_000),
    ];
    let row = |(what, workload, size): (&str, Run, i64)| {
        let (small, large) = (
            measure::program(workload, (size, size))?,
            measure::program(workload, (10 * size, 10 * size))?,
        );
        Ok(row(
            &format!("{} {what}", 10 * size),
            large,
            [format!("{:.1}× a tenth of them (linear: 10)", large / small)],
        ))
    };
    workloads.into_iter().map(row).collect()
}

fn compilation() -> Result<Vec<Row>> {
    let modes = ["once", "multi"];
    let (plain, builds) = compile_time::measure(&modes)?;
    let row = |(mode, hop): (&&str, f64)| {
        let ratios = [times(hop / plain, "plain async")];
        Row { plain: Some(plain), ..row(&format!("debug build, `{mode}`"), hop, ratios) }
    };
    Ok(modes.iter().zip(builds).map(row).collect())
}
