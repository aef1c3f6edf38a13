//! Makes a doctest of each block of Rust in the README and in `docs/`.

macro_rules! pages {
    ($($module:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $module {}
        )*

        #[cfg(test)]
        const PAGES: &[&str] = &[$($path),*];
    };
}

pages! {
    readme: "README.md",
    effects: "docs/effects.md",
    guide: "docs/guide.md",
    laws: "docs/laws.md",
    multi: "docs/multi.md",
    paper: "docs/paper.md",
}

#[test]
fn every_page_with_rust_in_it_is_listed() {
    for page in std::fs::read_dir("../../docs").unwrap().map(Result::unwrap) {
        let path = format!("docs/{}", page.file_name().display());
        let has_rust = std::fs::read_to_string(page.path()).unwrap().contains("```rust");
        assert_eq!(PAGES.contains(&path.as_str()), has_rust, "{path}");
    }
}
