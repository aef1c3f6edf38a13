//! `docs/errors.md` has each refusal, and no message that hop does not give.

use crate::{files, messages};
use std::collections::BTreeSet;

/// A message without its names and its advice: each code span, `{placeholder}` or number becomes `_`,
/// and the text ends at the first `;` or line break.
fn outline(message: &str) -> String {
    let prose = message.split('`').step_by(2).collect::<Vec<_>>().join("_").replace("{}", "");
    let headline = prose.split([';', '\n']).next().unwrap();
    let is_name = |word: &str| word.starts_with('{') || word.parse::<u32>().is_ok();
    let words = headline.split_whitespace().map(|word| if is_name(word) { "_" } else { word });
    words.collect::<Vec<_>>().join(" ")
}

/// A message in the first column of a table. One that ends in `…` stands for any that starts so.
struct Entry {
    text: String,
    outline: String,
    is_hops: bool,
}

impl Entry {
    fn all() -> Vec<Self> {
        let page = files::read("docs/errors.md".as_ref());
        let mut entries = Vec::new();
        for table in page.split("\n\n") {
            let is_hops = table.starts_with("| Message |");
            if is_hops || table.starts_with("| The compiler says |") {
                for row in table.lines().skip(2) {
                    let cells: Vec<_> = row.trim_matches('|').split('|').map(str::trim).collect();
                    assert!(cells.len() > 1 && cells.last() != Some(&""), "no cure in {row}");
                    let entry =
                        |text: &str| Self { text: text.into(), outline: outline(text), is_hops };
                    entries.extend(cells[0].split("<br>").map(entry));
                }
            }
        }
        entries
    }

    fn covers(&self, outline: &str) -> bool {
        let start = self.outline.strip_suffix(" …");
        start.map_or(self.outline == outline, |start| outline.starts_with(start))
    }
}

fn assert_listed(messages: Vec<String>) {
    assert!(!messages.is_empty());
    let entries = Entry::all();
    let is_missing = |message: &String| {
        let outline = outline(message);
        !entries.iter().any(|entry| entry.covers(&outline))
    };
    let missing: BTreeSet<_> = messages.into_iter().filter(is_missing).collect();
    assert!(missing.is_empty(), "add these to docs/errors.md, each with its cure: {missing:#?}");
}

#[test]
fn the_headline_of_each_refused_program_is_listed() {
    assert_listed(messages::of_cases());
}

#[test]
fn each_error_of_the_macros_is_listed() {
    assert_listed(messages::of_macros());
}

#[test]
fn each_trait_error_and_panic_is_listed() {
    assert_listed(messages::of_library());
}

#[test]
fn each_listed_message_exists() {
    let messages = [messages::of_cases(), messages::of_macros(), messages::of_library()].concat();
    let outlines: Vec<_> = messages.iter().map(|message| outline(message)).collect();
    let is_stale = |entry: &Entry| entry.is_hops && !outlines.iter().any(|it| entry.covers(it));
    let stale: Vec<_> = Entry::all().into_iter().filter(is_stale).map(|entry| entry.text).collect();
    assert!(stale.is_empty(), "hop does not say these, so correct docs/errors.md: {stale:#?}");
}
