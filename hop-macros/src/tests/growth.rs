//! Ten times the input gives at most about ten times the tokens.

use super::{Macro, is_refusal, tokens};
use crate::mode::Mode;
use proc_macro2::{TokenStream, TokenTree};
use std::thread;

fn size(stream: TokenStream) -> usize {
    let of = |token| if let TokenTree::Group(group) = token { 1 + size(group.stream()) } else { 1 };
    stream.into_iter().map(of).sum()
}

/// Compares what the sizes from `n` to `10 * n` add with what those from `n / 2` to `n` do, so that
/// the fixed part of an expansion cannot hide its growth.
#[track_caller]
fn assert_linear(which: Macro, n: usize, source: impl Fn(usize) -> String + Sync) {
    let expanded = |n| {
        let expansion = which.expand(tokens(&source(n)));
        assert!(!is_refusal(&expansion), "{expansion}");
        size(expansion)
    };
    // The compiler runs macros on a stack of this size.
    let builder = thread::Builder::new().stack_size(8 << 20);
    let [half, whole, tenfold] = thread::scope(|scope| {
        builder.spawn_scoped(scope, || [n / 2, n, 10 * n].map(expanded)).unwrap().join().unwrap()
    });
    let linear = (whole - half) * 18;
    assert!(
        (tenfold - whole) * 10 <= linear * 11,
        "{half}, {whole} and {tenfold} tokens for {}",
        source(2),
    );
}

fn repeated(n: usize, item: impl Fn(usize) -> String) -> String {
    (0..n).map(item).collect()
}

fn nested(depth: usize, before: &str, after: &str) -> String {
    format!("{}pure(0){}", before.repeat(depth), after.repeat(depth))
}

fn modes() -> [&'static str; 3] {
    Mode::ALL.map(Mode::keyword)
}

#[test]
fn with_the_awaits_of_a_body() {
    let statements = [
        "sum += get().await;",
        "let next = get().await; sum += next;",
        "if get().await > sum { put(sum).await; } else { return 0; }",
        "for item in 0..sum { if skip(item).await { continue; } sum += 1; }",
        "println!(\"{sum} {}\", get().await);",
        "sum += catch(susp! { get().await }, pure(0)).await;",
    ];
    for mode in modes() {
        for statement in statements {
            assert_linear(Macro::Effectful, 50, |n| {
                format!(
                    "(A, B; {mode}) async fn f(mut sum: u32) -> u32 {{ {} sum }}",
                    statement.repeat(n)
                )
            });
        }
    }
}

#[test]
fn with_the_variables_that_are_alive_across_awaits() {
    for mode in modes() {
        assert_linear(Macro::Susp, 20, |n| {
            let bound = repeated(n, |i| format!("let v{i} = get().await;"));
            format!("in A; {mode} => {{ {bound} [{}] }}", repeated(n, |i| format!("v{i},")))
        });
    }
}

#[test]
fn with_the_depth_of_nested_blocks() {
    for mode in modes() {
        assert_linear(Macro::Susp, 4, |n| {
            format!("in A; {mode} => {}.await", nested(n, "susp! { get().await + ", ".await }"))
        });
    }
}

#[test]
fn with_the_depth_of_blocks_in_a_resumption() {
    assert_linear(Macro::Handler, 4, |n| {
        let resumption = nested(n, "susp! { body().await + ", ".await }");
        format!(
            "#[modes(once, sendable, multi)] fn h() handles E: u8 -> u8 {{ op(body), k => k.resume({resumption}) }}"
        )
    });
}

#[test]
fn with_the_operations_of_an_effect_and_the_clauses_of_a_handler() {
    assert_linear(Macro::Effect, 12, |n| {
        format!(
            "E<S> {{ {} }}",
            repeated(n, |i| format!("fn op{i}<A>(s: &S, body: Susp<A>) -> A;"))
        )
    });
    assert_linear(Macro::Handler, 12, |n| {
        let clauses = repeated(n, |i| format!("op{i}(x), k => k.resume(s, pure(x)),"));
        format!("#[modes(once, sendable, multi)] fn h<A>(s: u8) handles E: A -> A {{ {clauses} }}")
    });
}
