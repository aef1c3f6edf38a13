//! What the tests need to know of a Markdown page.

use crate::files;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use std::path::PathBuf;

#[derive(Default)]
pub struct Page {
    pub path: PathBuf,
    /// What follows the opening fence of each code block.
    pub languages: Vec<String>,
    pub links: Vec<String>,
    /// The `#fragment` of each heading.
    pub anchors: Vec<String>,
}

/// The fragment that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |char: &char| char.is_alphanumeric() || "-_".contains(*char);
    heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()
}

impl Page {
    pub fn all() -> Vec<Self> {
        files::under("docs", "md").into_iter().chain(["README.md".into()]).map(Self::read).collect()
    }

    pub fn read(path: PathBuf) -> Self {
        let source = files::read(&path);
        let mut page = Self { path, ..Self::default() };
        let mut text = String::new();
        for event in Parser::new_ext(&source, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::CodeBlock(kind)) => page.languages.push(match kind {
                    CodeBlockKind::Fenced(language) => language.to_string(),
                    CodeBlockKind::Indented => String::new(),
                }),
                Event::Start(Tag::Link { dest_url, .. }) => page.links.push(dest_url.to_string()),
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Text(words) | Event::Code(words) => text.push_str(&words),
                _ => {}
            }
        }
        page
    }
}
