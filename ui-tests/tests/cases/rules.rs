//! What every snapshot must be like. These tests run no compiler.

use crate::case::{Case, kinds, names, read};
use std::path::Path;

/// Words that only hop's insides have.
const HIDDEN: &[&str] = &[
    "Cons<",
    "Nil",
    "Here",
    "There<",
    "Proof",
    "Scope<",
    "Chain<",
    "Lowered<",
    "CallSite<",
    "Plain<",
    "Packed<",
    "__",
    "hop_runtime",
];

/// The `//~` comment of a case.
struct Mark<'a> {
    line: usize,
    errors: usize,
    words: &'a str,
}

fn mark(case: &Case) -> Mark<'_> {
    assert_eq!(case.source.matches("//~").count(), 1, "{} needs one `//~` comment", case.name);
    let (before, after) = case.source.split_once("//~").unwrap();
    let (errors, words) = after.lines().next().unwrap().split_once(' ').unwrap();
    Mark { line: before.lines().count(), errors: errors.parse().unwrap_or(1), words }
}

fn headlines(snapshot: &str) -> Vec<&str> {
    snapshot.lines().filter(|line| line.starts_with("error")).collect()
}

/// Fails with the cases whose snapshot `fault` objects to.
fn check(fault: impl Fn(&Case, &str) -> Option<String>) {
    let of_case = |case: Case| {
        Some(format!("{}: {}\n", case.name, fault(&case, &read(&case.snapshot_path()))?))
    };
    let faults: String = Case::all().into_iter().filter_map(of_case).collect();
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn the_first_error_points_at_the_mistake() {
    check(|case, snapshot| {
        let place = format!("--> {}.rs:{}:", case.name, mark(case).line);
        let mut first = snapshot.lines().skip_while(|line| !line.starts_with("error"));
        let found = first.find(|line| line.contains("--> ")).unwrap_or("nowhere");
        (!found.contains(&place)).then(|| format!("expected {place}, found {found}"))
    });
}

#[test]
fn the_first_headline_has_the_marked_words() {
    check(|case, snapshot| {
        let first = headlines(snapshot).first().copied().unwrap_or_default();
        (!first.contains(mark(case).words)).then(|| first.to_owned())
    });
}

#[test]
fn no_headline_shows_a_hidden_type_or_an_index() {
    let shows_insides = |headline: &&str| {
        let has_hash = headline.split(|char: char| !char.is_ascii_digit()).any(|run| run.len() > 9);
        has_hash || HIDDEN.iter().any(|word| headline.contains(word))
    };
    check(|_, snapshot| headlines(snapshot).into_iter().find(shows_insides).map(str::to_owned));
}

#[test]
fn one_mistake_gives_one_error_or_the_few_that_are_marked() {
    check(|case, snapshot| {
        let (found, marked) = (headlines(snapshot).len(), mark(case).errors);
        (found != marked || found > 3).then(|| format!("{found} errors, marked {marked}"))
    });
}

#[test]
fn each_snapshot_has_a_case_and_each_kind_a_twin() {
    assert_eq!(names("stderr"), names("rs"));
    let twins = read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/twins/main.rs"));
    for kind in kinds() {
        assert!(twins.contains(&format!("mod {kind};")), "`{kind}` has no twin");
    }
}
