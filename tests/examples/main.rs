//! Runs the examples as their users do, and checks what they print.

mod interpreter;
mod scheduler;
mod sudoku;
mod typecheck;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// `cargo test --test examples` builds no examples, so this does, to run none that is stale.
static EXECUTABLES: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--target-dir"]).arg(target);
    cargo.args([
        "--example=interpreter",
        "--example=scheduler",
        "--example=sudoku",
        "--example=typecheck",
    ]);
    assert!(cargo.status().unwrap().success());
    target.join("debug/examples")
});

/// An example's exit code, its output and its error output.
fn run(example: &str, arguments: &[impl AsRef<OsStr>]) -> (i32, String, String) {
    let output = Command::new(EXECUTABLES.join(example)).args(arguments).output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap_or_else(|| panic!("{example} was killed: {errors}")), out, errors)
}

fn succeeds(output: &str) -> (i32, String, String) {
    (0, format!("{output}\n"), String::new())
}

fn fails(code: i32, message: &str) -> (i32, String, String) {
    (code, String::new(), format!("{message}\n"))
}
