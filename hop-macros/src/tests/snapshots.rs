//! What some small inputs expand to, so that a change of the generated code shows in review.
//!
//! `SNAPSHOTS=overwrite cargo test -p hop-macros snapshots` rewrites the files.

use super::{Macro, tokens};
use quote::quote;
use std::path::Path;
use std::{env, fs};

#[track_caller]
fn assert_snapshot(name: &str, which: Macro, source: &str) {
    let mut expansion = which.expand(tokens(source));
    if let Macro::Susp = which {
        expansion = quote!(fn main() { #expansion });
    }
    let code = prettyplease::unparse(&syn::parse2(expansion).unwrap());
    let input: String = source.lines().map(|line| format!("// {line}\n")).collect();
    let actual = format!("{input}\n{code}");

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("snapshots/{name}.expanded"));
    if env::var_os("SNAPSHOTS").is_some_and(|value| value == "overwrite") {
        fs::write(&path, &actual).unwrap();
    }
    let expected = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(actual == expected, "{name} now expands to:\n{actual}");
}

#[test]
fn an_effect() {
    assert_snapshot("effect", Macro::Effect, "pub State<S> { fn put(value: S); }");
}

#[test]
fn a_handler() {
    let source = "\
fn count<A>(n: u32) handles Tick: A -> (A, u32) {
    tick(), k => k.resume(n + 1, pure(())),
    return x => pure((x, n)),
}";
    assert_snapshot("handler", Macro::Handler, source);
}

#[test]
fn a_function() {
    let source = "(Log) async fn greet(name: &str) -> usize { log(name).await; name.len() }";
    assert_snapshot("effectful", Macro::Effectful, source);
}

#[test]
fn a_block_with_an_await_in_a_macro() {
    assert_snapshot("susp", Macro::Susp, "in Ask => vec![ask().await]");
}
