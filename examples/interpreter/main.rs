//! An interpreter for a small language, built from separate effects.
//!
//! [`eval()`] says nothing of when arguments run, or of what a `catch` undoes. The flags choose
//! handlers, and those decide.
//!
//! ```text
//! cargo run --example interpreter -- --strategy need examples/interpreter/programs/strategies.lam
//! ```

mod eval;
mod lex;
mod parse;
mod source;

use eval::{Exception, Value, eval};
use hop::effects::lambda::Strategy;
use hop::effects::{error, lambda, reader, state, writer};
use parse::Program;
use source::Source;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::rc::Rc;

const USAGE: &str =
    "usage: interpreter [--strategy value|name|need] [--transactional] (FILE | -e SOURCE)";

const HELP: &str = r#"
Runs a program, and prints its value unless that is ().

  -e SOURCE        the program itself, instead of a file
  --strategy S     when the argument of a call or a `let` runs; the default is value
  --transactional  a `catch` undoes the `put`s of the code that threw

The language:

  1  true  "text"  ()  # comment     a + b  - * / %  == <     a; b
  fun x y -> e    f a b    let x = e in e    let rec f x = e in e
  if e then e else e    get    put a    print a    throw a    try e catch x -> e"#;

enum Input {
    File(PathBuf),
    Argument(String),
}

struct Options {
    input: Input,
    strategy: Strategy,
    transactional: bool,
}

/// Gives `None` for `--help`.
fn options(mut arguments: impl Iterator<Item = OsString>) -> Result<Option<Options>, String> {
    let (mut input, mut strategy, mut transactional) = (None, Strategy::Value, false);
    while let Some(argument) = arguments.next() {
        let flag = argument.to_string_lossy();
        let mut value = || {
            let value = arguments.next().ok_or(format!("`{flag}` needs a value"))?;
            value.into_string().map_err(|_| format!("the value of `{flag}` is not UTF-8"))
        };
        match &*flag {
            "-h" | "--help" => return Ok(None),
            "--transactional" => transactional = true,
            "--strategy" => {
                strategy = match &*value()? {
                    "value" => Strategy::Value,
                    "name" => Strategy::Name,
                    "need" => Strategy::Need,
                    other => return Err(format!("`{other}` is not a strategy")),
                }
            }
            unknown if unknown.starts_with('-') && unknown != "-e" => {
                return Err(format!("`{unknown}` is not a flag"));
            }
            _ if input.is_some() => return Err("there is more than one program".into()),
            "-e" => input = Some(Input::Argument(value()?)),
            _ => input = Some(Input::File(argument.into())),
        }
    }
    Ok(Some(Options { input: input.ok_or("there is no program")?, strategy, transactional }))
}

fn print(line: String) {
    if let Err(error) = writeln!(io::stdout(), "{line}") {
        if error.kind() != io::ErrorKind::BrokenPipe {
            eprintln!("cannot write the output: {error}");
        }
        process::exit(1);
    }
}

fn run(program: Program, options: &Options) -> Result<Value, Exception> {
    let body = eval(program.root())
        .handle(lambda::by(options.strategy))
        .handle(reader::with(Rc::new(program)))
        .handle(writer::for_each(print));
    let caught = if options.transactional {
        body.handle(error::restoring()).forget_latent()
    } else {
        body.handle(error::to_result()).forget_latent()
    };
    caught.handle(state::with(Value::Number(0))).run().0
}

fn interpret(options: &Options) -> Result<(), String> {
    let source = match &options.input {
        Input::File(path) => Source::read(path)?,
        Input::Argument(text) => Source::new("-e".into(), text),
    };
    let program = parse::parse(source.text())
        .map_err(|error| format!("{}: syntax error: {}", source.locate(error.at), error.message))?;
    match run(program, options) {
        Ok(Value::Unit) => {}
        Ok(value) => print(value.to_string()),
        Err(Exception { value, at }) => {
            return Err(format!("{}: uncaught exception: {value}", source.locate(at)));
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    match options(std::env::args_os().skip(1)) {
        Ok(Some(options)) => {
            if let Err(message) = interpret(&options) {
                eprintln!("{message}");
                return ExitCode::FAILURE;
            }
        }
        Ok(None) => print(format!("{USAGE}\n{HELP}")),
        Err(message) => {
            eprintln!("{message}\n{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
