//! The messages with which hop refuses a program, as its sources and the compiler give them.

use crate::files;
use proc_macro2::{TokenStream, TokenTree};
use std::path::Path;

/// The starts of the sentences in `hop-macros` that are no headline: parts of other messages, and
/// text for generated code.
const NOT_HEADLINES: &[&str] = &[
    "    handles ",
    "    within ",
    ", or whichever effect",
    "a macro or some path",
    "a sub-computation is written",
    "add {clause}",
    "assertion ",
    "bind all of its parts",
    "declare a raw operation",
    "give this handler only",
    "it is moved in part",
    "it may borrow a local",
    "just a suspension",
    "say with `drop(…)`",
    "spell both of its types",
    "the next value of",
    "this value",
    "use it bare",
    "write {clause}",
    "{param} in ",
];

/// A string literal, and the tokens before it without their spaces and brackets.
struct Text {
    before: String,
    text: String,
}

fn collect(tokens: TokenStream, before: &mut String, texts: &mut Vec<Text>) {
    for token in tokens {
        match token {
            TokenTree::Group(_) if before.ends_with("modtests") => before.clear(),
            TokenTree::Group(group) => collect(group.stream(), before, texts),
            TokenTree::Literal(literal) => {
                if let syn::Lit::Str(text) = syn::Lit::new(literal) {
                    texts.push(Text { before: std::mem::take(before), text: text.value() });
                }
            }
            other => *before += &other.to_string(),
        }
    }
}

fn texts(folder: &str) -> Vec<Text> {
    let is_test = |path: &Path| path.iter().any(|part| part == "tests" || part == "tests.rs");
    let mut texts = Vec::new();
    for path in files::under(folder, "rs").iter().filter(|path| !is_test(path)) {
        collect(files::read(path).parse().unwrap(), &mut String::new(), &mut texts);
    }
    texts
}

impl Text {
    fn follows(&self, any: &[&str]) -> bool {
        any.iter().any(|tokens| self.before.ends_with(tokens))
    }

    /// Whether it has a space, and a word outside its code spans.
    fn is_sentence(&self) -> bool {
        let is_word =
            |word: &str| word.chars().all(|char| char.is_lowercase() || "-'".contains(char));
        let mut prose = self.text.split('`').step_by(2).flat_map(str::split_whitespace);
        self.text.trim().contains(' ') && prose.any(is_word)
    }
}

/// Each sentence in the macros, so that a new one counts as a refusal until it is excused above.
pub fn of_macros() -> Vec<String> {
    let asides = [
        "doc=",
        "label=",
        "note=",
        "note=format!",
        "must_use=",
        "reason=",
        ".expect",
        "unreachable!",
    ];
    texts("hop-macros/src")
        .into_iter()
        .filter(|it| it.is_sentence() && !it.follows(&asides))
        .map(|it| it.text)
        .filter(|text| !NOT_HEADLINES.iter().any(|start| text.starts_with(start)))
        .collect()
}

/// The messages of traits, and the panics. `:` precedes those in the table of `row/absent.rs`.
pub fn of_library() -> Vec<String> {
    let texts = ["hop-runtime/src", "src"].into_iter().flat_map(texts);
    texts
        .filter(|it| it.text.starts_with("hop: ") || it.follows(&["message=", ":", "panic!"]))
        .filter(Text::is_sentence)
        .map(|it| it.text.trim_start_matches("hop: ").to_owned())
        .collect()
}

/// The first headline that the compiler gives for each program in `ui-tests/cases`.
pub fn of_cases() -> Vec<String> {
    let headline = |snapshot: String| {
        let first = snapshot.lines().find(|line| line.starts_with("error")).unwrap();
        first.split_once(": ").unwrap().1.to_owned()
    };
    files::under("ui-tests/cases", "stderr")
        .iter()
        .map(|path| headline(files::read(path)))
        .collect()
}
