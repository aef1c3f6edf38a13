//! Running trybuild.
//!
//! It compares whole outputs, which change with the toolchain and with each edit of the runtime. So
//! it works on copies of the cases and writes its outputs there, and they are compared abridged.

use crate::abridge::abridge;
use crate::case::{Case, read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The compiler whose words the snapshots have. With another, the cases only have to fail.
const SNAPSHOT_COMPILER: &str = "rustc 1.95.0 ";

fn copies() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cases")
}

#[test]
#[ignore = "`each_case_fails_as_its_snapshot_shows` runs it, with the variable that it needs"]
fn trybuild_on_the_copies() {
    trybuild::TestCases::new().compile_fail(copies().join("*/*.rs"));
}

fn compile(cases: &[Case]) {
    if copies().exists() {
        fs::remove_dir_all(copies()).unwrap();
    }
    for case in cases {
        let copy = copies().join(format!("{}.rs", case.name));
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, &case.source).unwrap();
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--ignored", "--exact", "compile::trybuild_on_the_copies"])
        .env("TRYBUILD", "overwrite")
        .output()
        .unwrap();
    let refused = |case: &&Case| copies().join(format!("{}.stderr", case.name)).exists();
    let accepted: Vec<_> =
        cases.iter().filter(|case| !refused(case)).map(|case| &case.name).collect();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(accepted.len() < cases.len(), "trybuild did not run:\n{log}");
    assert!(accepted.is_empty(), "these cases compile: {accepted:?}");
    assert!(output.status.success(), "trybuild failed:\n{log}");
}

fn has_snapshot_compiler() -> bool {
    let compiler = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = Command::new(compiler).arg("--version").output().unwrap().stdout;
    version.starts_with(SNAPSHOT_COMPILER.as_bytes())
}

#[test]
fn each_case_fails_as_its_snapshot_shows() {
    let cases = Case::all();
    compile(&cases);
    if !has_snapshot_compiler() {
        return eprintln!(
            "all cases fail; their messages are compared only on {SNAPSHOT_COMPILER}"
        );
    }
    let overwrites = env::var_os("TRYBUILD").is_some_and(|value| value == "overwrite");
    let mut report = String::new();
    for case in &cases {
        let output = read(&copies().join(format!("{}.stderr", case.name)));
        let (actual, expected) = (abridge(&output, &case.name), read(&case.snapshot_path()));
        if actual != expected && overwrites {
            fs::write(case.snapshot_path(), actual).unwrap();
        } else if actual != expected {
            report += &format!("==== {}\n-- expected\n{expected}-- actual\n{actual}\n", case.name);
        }
    }
    assert!(report.is_empty(), "{report}\nto accept these, set TRYBUILD=overwrite");
}
