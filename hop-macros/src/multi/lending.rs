//! The usual ways to borrow a local across an `.await`, which get an error that states the rule.
//!
//! The borrow checker refuses them all, but in its own words. Here syntax finds a suspect, and its
//! type confirms it.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use super::syntax;
use crate::extent::Extent;

/// These borrow a standard collection or string.
const VIEWS: &[&str] = &[
    "as_bytes",
    "as_slice",
    "as_str",
    "bytes",
    "char_indices",
    "chars",
    "chunks",
    "first",
    "get",
    "iter",
    "iter_mut",
    "keys",
    "last",
    "lines",
    "split",
    "split_whitespace",
    "trim",
    "values",
    "windows",
];

/// These keep the borrow of such a view.
const ADAPTERS: &[&str] =
    &["cloned", "copied", "enumerate", "peekable", "rev", "skip", "take", "zip"];

/// A local that the value of a `let` borrows.
#[derive(Clone)]
pub(super) struct Loan {
    pub local: Ident,
    /// If not, it does so only if the local is a standard collection or string.
    pub is_certain: bool,
}

impl Extent {
    /// Where rustc says that `root` is borrowed, when `place` in it is.
    pub(super) fn of_borrow(ampersand: Option<Span>, root: &Ident, place: &Expr) -> Self {
        let (mut first, mut last, mut part) = (ampersand, None, place);
        loop {
            part = match syntax::ungrouped(part) {
                Expr::Field(field) => {
                    last = last.or(Some(field.member.span()));
                    &field.base
                }
                // Indexing and dereferencing borrow their operand for a call.
                Expr::Index(syn::ExprIndex { expr, .. })
                | Expr::Unary(syn::ExprUnary { expr, .. }) => {
                    (first, last) = (None, None);
                    expr
                }
                _ => return Self(first.unwrap_or(root.span()), last.unwrap_or(root.span())),
            };
        }
    }
}

pub(super) fn loan(value: &Expr) -> Option<Loan> {
    if let Expr::Reference(reference) = value
        && let Some(local) = syntax::as_name(&reference.expr)
    {
        return Some(Loan { local: local.clone(), is_certain: true });
    }
    Some(Loan { local: viewed(value, false)?.clone(), is_certain: false })
}

fn viewed(value: &Expr, needs_iterator: bool) -> Option<&Ident> {
    match value {
        Expr::Reference(reference) => match &*reference.expr {
            Expr::Index(index) => syntax::as_name(&index.expr),
            whole => syntax::as_name(whole),
        },
        Expr::MethodCall(call) if ADAPTERS.iter().any(|name| call.method == name) => {
            viewed(&call.receiver, true)
        }
        // `first().cloned()` borrows nothing.
        Expr::MethodCall(call)
            if needs_iterator
                && ["first", "get", "last"].iter().any(|name| call.method == name) =>
        {
            None
        }
        Expr::MethodCall(call) if VIEWS.iter().any(|name| call.method == name) => {
            syntax::as_name(&call.receiver)
        }
        Expr::Call(call) if is_start_of_loop(&call.func) => viewed(call.args.first()?, true),
        _ => None,
    }
}

fn is_start_of_loop(function: &Expr) -> bool {
    let Expr::Path(function) = function else { return false };
    let names = function.path.segments.iter().map(|segment| &segment.ident);
    function.path.leading_colon.is_some()
        && names.eq(["core", "iter", "IntoIterator", "into_iter"].iter())
}

/// The names that `call` is given as `&name`.
pub(super) fn lent_to(call: &Expr) -> Vec<&Ident> {
    let Expr::Call(call) = call else { return Vec::new() };
    let references = call.args.iter().filter_map(|argument| match argument {
        Expr::Reference(reference) => syntax::as_name(&reference.expr),
        _ => None,
    });
    references.collect()
}
