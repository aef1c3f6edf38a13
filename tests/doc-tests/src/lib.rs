//! Makes a doctest of each block of Rust in the README and in `docs/`.

macro_rules! pages {
    ($($module:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $module {}
        )*

        /// The pages whose code is tested, from the repository's root.
        pub const TESTED: &[&str] = &[$($path),*];
    };
}

pages! {
    readme: "README.md",
    effects: "docs/effects.md",
    laws: "docs/laws.md",
    limits: "docs/limits.md",
    multi: "docs/multi.md",
    paper: "docs/paper.md",
    guide_async: "docs/guide/async.md",
    guide_clean_up: "docs/guide/clean-up.md",
    guide_concurrency: "docs/guide/concurrency.md",
    guide_debugging: "docs/guide/debugging.md",
    guide_first_effect: "docs/guide/first-effect.md",
    guide_functions: "docs/guide/functions.md",
    guide_handlers: "docs/guide/handlers.md",
    guide_modes: "docs/guide/modes.md",
    guide_no_std: "docs/guide/no-std.md",
    guide_publishing: "docs/guide/publishing.md",
    guide_rows: "docs/guide/rows.md",
    guide_scheduler: "docs/guide/scheduler.md",
    guide_sub_computations: "docs/guide/sub-computations.md",
    guide_testing: "docs/guide/testing.md",
}
