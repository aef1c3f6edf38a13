//! Leaving out of the compiler's output what speaks of hop's insides: the chain of bounds that led
//! to an error, lists of `impl`s, and excerpts from other crates. Headlines and labels all stay.

const INSIDES: &[&str] = &[
    "required for `",
    "required by a bound in",
    "required because it",
    "redundant requirement",
    "originates in the",
    "multiple `impl`s satisfying",
    "the following other types implement",
    "` is implemented for `",
    "` is not implemented for `",
];

/// Whether `line` starts a diagnostic, or one of its notes.
fn starts_part(line: &str) -> bool {
    line.is_empty()
        || line.trim_start().starts_with("= ")
        || ["error", "warning", "note:", "help:"].iter().any(|word| line.starts_with(word))
}

pub fn abridge(output: &str, case: &str) -> String {
    let file = format!("{case}.rs");
    let lines: Vec<_> = output.lines().collect();
    let mut kept = String::new();
    for part in lines.chunk_by(|_, next| !starts_part(next)) {
        let is_note = !["error", "warning"].iter().any(|word| part[0].starts_with(word));
        let is_elsewhere = part.iter().any(|line| line.contains("--> ") && !line.contains(&file));
        // A comment on a bound is there to be quoted. Its place changes with each edit.
        if is_note
            && is_elsewhere
            && let Some((_, rule)) = part.iter().find_map(|line| line.split_once(", // "))
        {
            kept += &format!("{}\n  | … // {rule}\n", part[0]);
            continue;
        }
        if is_note && (is_elsewhere || INSIDES.iter().any(|words| part[0].contains(words))) {
            continue;
        }
        for line in part {
            // The compiler adds these prefixes whenever any crate has another item of the same name.
            kept += &without_folder(line, &file)
                .replace("ui_tests::", "")
                .replace("hop::prelude::", "");
            kept.push('\n');
        }
    }
    kept
}

/// Shortens each path to `file`, which depends on where the copies are.
fn without_folder(line: &str, file: &str) -> String {
    let shorten = |word: &str| match word.find(file) {
        Some(start) => {
            let before = word[..start].rfind('@').map_or("", |at| &word[..=at]);
            format!("{before}{}", &word[start..])
        }
        None => word.to_owned(),
    };
    line.split(' ').map(shorten).collect::<Vec<_>>().join(" ")
}

#[test]
fn it_keeps_what_is_said_of_the_case_and_nothing_of_the_runtime() {
    let output = "\
error[E0277]: the effect `Log` has no handler
 --> $WORKSPACE/target/tmp/cases/kind/case.rs:6:26
  = help: the trait `Handled` is not implemented for `Log`
  = note: apply a handler
help: a method is here
 --> $WORKSPACE/hop-runtime/src/susp.rs
  | fn run()
  = note: multiple `impl`s satisfying `Has` found:
          - impl Has for Nil;

error: another
";
    let abridged = "\
error[E0277]: the effect `Log` has no handler
 --> kind/case.rs:6:26
  = note: apply a handler

error: another
";
    assert_eq!(abridge(output, "kind/case"), abridged);
}
