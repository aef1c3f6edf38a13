//! `#[cfg]`, which rustc applies only after this pass has run.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Expr, Ident, Stmt};

pub(super) fn is_cfg(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg")
}

pub(super) fn among(attributes: &[Attribute]) -> Option<&Attribute> {
    attributes.iter().find(|attribute| is_cfg(attribute))
}

pub(super) fn on_statement(statement: &Stmt) -> Option<&Attribute> {
    match statement {
        Stmt::Local(local) => among(&local.attrs),
        Stmt::Macro(call) => among(&call.attrs),
        Stmt::Expr(expr, _) => on_expr(expr),
        Stmt::Item(_) => None,
    }
}

pub(super) fn on_expr(expr: &Expr) -> Option<&Attribute> {
    among(attributes(expr))
}

pub(super) fn attributes(expr: &Expr) -> &[Attribute] {
    macro_rules! search {
        ($($kind:ident)*) => {
            match expr {
                // The parser leaves the attributes of these on their first operand.
                Expr::Assign(assign) => attributes(&assign.left),
                Expr::Binary(binary) => attributes(&binary.left),
                Expr::Cast(cast) => attributes(&cast.expr),
                $(Expr::$kind(expr) => &expr.attrs,)*
                _ => &[],
            }
        };
    }
    search! {
        Array Async Await Block Break Call Closure Continue Field ForLoop Group If Index Lit Loop
        Macro Match MethodCall Paren Path Reference Repeat Return Struct Try Tuple Unary Unsafe While
    }
}

/// Declares `name` as `()` if `#[cfg]` removes it, so that the code that saves it needs no `#[cfg]`.
pub(crate) fn stand_in(name: &Ident, attributes: &[Attribute]) -> Option<TokenStream> {
    let conditions = attributes.iter().filter(|attribute| is_cfg(attribute));
    let predicates: Vec<_> =
        conditions.filter_map(|cfg| Some(&cfg.meta.require_list().ok()?.tokens)).collect();
    (!predicates.is_empty()).then(|| {
        quote! {
            #[cfg(not(all(#(#predicates),*)))]
            #[allow(unused_mut, clippy::all, clippy::pedantic)]
            let mut #name = ();
        }
    })
}
