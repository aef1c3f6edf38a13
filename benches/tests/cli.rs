//! The command line.

use std::process::{Command, Output};

fn bench(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_hop-bench")).args(arguments).output().unwrap()
}

#[test]
fn a_program_prints_only_its_result() {
    let suite = [
        ("countdown", "5", "0"),
        ("nqueens", "5", "10"),
        ("nqueens", "0", "1"),
        ("generator", "5", "57"),
    ];
    let workloads = [
        "operation",
        "wrapped_operation",
        "recursion",
        "catch",
        "catch_throw",
        "local",
        "nested_local",
        "lambda",
        "operation_in_branch",
        "waiting_branches",
        "waiting_futures",
    ];
    for (name, input, expected) in suite.into_iter().chain(workloads.map(|name| (name, "7", "7"))) {
        let output = bench(&[name, input]);
        assert!(output.status.success() && output.stderr.is_empty(), "{name}: {output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("{expected}\n"), "{name}");
    }
}

#[test]
fn a_mistake_is_named() {
    for (arguments, complaint) in [
        (&["queens", "5"][..], "no program `queens`"),
        (&["nqueens", "-1"], "`-1`"),
        (&["nqueens"], "usage"),
    ] {
        let output = bench(arguments);
        assert!(!output.status.success() && output.stdout.is_empty());
        assert!(String::from_utf8_lossy(&output.stderr).contains(complaint), "{output:?}");
    }
}
