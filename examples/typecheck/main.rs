//! A type checker whose effects borrow from the source text.
//!
//! ```text
//! cargo run --example typecheck
//! cargo run --example typecheck -- 'x = (+ 1 2)' 'y = (sqrt x)'
//! ```
//!
//! Each argument is a line `name = expression`. An expression is a literal, a name, `(if a b c)`,
//! `(let name value body)`, or a call of `+`, `<`, `read`, `repeat` or `sqrt`.

mod check;
mod overloads;
mod syntax;

use hop::effects::generator;
use std::process::ExitCode;
use syntax::Diagnostic;

const SAMPLE: &str = r#"side = (sqrt (read "2.0"))
line = (let width (+ 1 (read "3")) (repeat "-" width))
best = (if (< side 1.5) line "none")
"#;

fn show(source: &str, Diagnostic { at, problem }: &Diagnostic<'_>) {
    let before = &source[..at.as_ptr().addr() - source.as_ptr().addr()];
    let column = before.chars().rev().take_while(|&c| c != '\n').count();
    eprintln!("{}:{}: {problem}", before.matches('\n').count() + 1, column + 1);
}

fn main() -> ExitCode {
    let lines: Vec<_> =
        std::env::args_os().skip(1).map(|line| line.to_string_lossy().into_owned()).collect();
    let source = if lines.is_empty() { SAMPLE.into() } else { lines.join("\n") };
    let mut status = ExitCode::SUCCESS;
    for report in generator::iter(check::program(&source)) {
        match report {
            Ok((name, ty)) => println!("{name}: {ty}"),
            Err(mistake) => {
                show(&source, &mistake);
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
