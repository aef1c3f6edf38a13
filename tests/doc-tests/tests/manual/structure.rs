//! Every block of Rust is tested, and every page can be reached.

use crate::files;
use crate::page::Page;
use std::path::Path;

/// Fails with each thing that `faults` finds on any page.
fn check(faults: impl Fn(&Page) -> Vec<String>) {
    let mut report = String::new();
    for page in Page::all() {
        for fault in faults(&page) {
            report += &format!("\n{}: {fault}", page.path.display());
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn every_page_with_rust_in_it_is_tested() {
    check(|page| {
        let has_rust = page.languages.iter().any(|language| language.starts_with("rust"));
        let is_tested = doc_tests::TESTED.iter().any(|path| page.path == Path::new(path));
        Vec::from_iter((has_rust && !is_tested).then(|| "add it to `pages!`".to_owned()))
    });
}

#[test]
fn every_block_names_its_language_and_none_is_ignored() {
    let is_untested = |language: &&String| language.is_empty() || language.contains("ignore");
    check(|page| page.languages.iter().filter(is_untested).map(|it| format!("```{it}")).collect());
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let is_broken = |page: &Page, link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target =
            if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
        !files::root().join(&target).exists()
            || !anchor.is_empty() && !Page::read(target).anchors.iter().any(|it| it == anchor)
    };
    check(|page| {
        let local = page.links.iter().filter(|link| !link.contains("://"));
        local.filter(|link| is_broken(page, link)).cloned().collect()
    });
}

#[test]
fn every_page_is_in_an_index() {
    check(|page| {
        let (index, link) = match page.path.strip_prefix("docs/guide") {
            Ok(chapter) => ("docs/guide/README.md", chapter),
            Err(_) => ("README.md", page.path.as_path()),
        };
        let is_listed = page.path == Path::new(index)
            || Page::read(index.into()).links.iter().any(|listed| Path::new(listed) == link);
        Vec::from_iter((!is_listed).then(|| format!("link to it from {index}")))
    });
}
