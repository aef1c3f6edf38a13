//! Timing. Each figure is the least of several runs, since other work only ever adds time.

use crate::Result;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// Runs go on until there have been this many and this long.
const FEWEST_RUNS: u32 = 3;
const LEAST_TIME: Duration = Duration::from_millis(600);
/// After this long, no further run starts.
const MOST_TIME: Duration = Duration::from_secs(15);

/// In seconds.
pub fn least(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let (begun, mut runs, mut least) = (Instant::now(), 0, Duration::MAX);
    while (runs < FEWEST_RUNS || begun.elapsed() < LEAST_TIME) && begun.elapsed() < MOST_TIME {
        let start = Instant::now();
        work()?;
        least = least.min(start.elapsed());
        runs += 1;
    }
    Ok(least.as_secs_f64())
}

/// The seconds that `program` takes on `input`, whose result must be `expected`.
pub fn program(program: impl Fn(i64) -> i64, (input, expected): (i64, i64)) -> Result<f64> {
    least(|| match program(black_box(input)) {
        result if result == expected => Ok(()),
        result => Err(format!("a program gave {result} for {input}, and not {expected}").into()),
    })
}

/// As [`program`], for an executable that takes its input as its argument and prints its result.
pub fn executable(path: &Path, (input, expected): (i64, i64)) -> Result<f64> {
    least(|| {
        let output = Command::new(path).arg(input.to_string()).output();
        let output = output.map_err(|error| format!("cannot run {}: {error}", path.display()))?;
        let printed = String::from_utf8_lossy(&output.stdout);
        if output.status.success() && printed.trim() == expected.to_string() {
            return Ok(());
        }
        Err(format!(
            "{} {input} printed {printed:?}, and not {expected} ({})",
            path.display(),
            output.status
        )
        .into())
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_result_is_not_timed() {
        assert!(program(|n| n, (1, 2)).unwrap_err().to_string().contains("gave 1 for 1"));
        assert!(
            executable(Path::new("echo"), (1, 2)).unwrap_err().to_string().contains("and not 2")
        );
    }
}
