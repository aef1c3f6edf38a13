//! `hop-bench NAME N` prints one program's result. With no program it prints a table of timings.

#![forbid(unsafe_code)]

mod compile_time;
mod measure;
mod report;
mod suite;
mod table;
mod workloads;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A program: from its input to its result.
type Run = fn(i64) -> i64;

fn programs() -> impl Iterator<Item = (&'static str, Run)> {
    let suite = suite::PROGRAMS.iter().map(|program| (program.name, program.hop));
    suite.chain(workloads::NAMED.iter().copied())
}

fn usage() -> String {
    let names: Vec<_> = programs().map(|(name, _)| name).collect();
    format!(
        "usage: hop-bench NAME N          print the result of one program\n       \
         hop-bench [--peers DIR]   print a table of timings, beside the executables in DIR\n\
         NAME is one of: {}",
        names.join(", "),
    )
}

fn run(arguments: &[&str]) -> Result<String> {
    match *arguments {
        [] => report::report(None),
        ["--peers", folder] => report::report(Some(Path::new(folder))),
        ["--help" | "-h"] => Ok(usage()),
        [name, input] => {
            let (_, program) = programs()
                .find(|(known, _)| *known == name)
                .ok_or_else(|| format!("there is no program `{name}`\n{}", usage()))?;
            let input: u32 = input.parse().map_err(|_| {
                format!("N is `{input}`, which is not a number from 0 to {}", u32::MAX)
            })?;
            Ok(program(input.into()).to_string())
        }
        _ => Err(usage().into()),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(output) => {
            println!("{output}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
