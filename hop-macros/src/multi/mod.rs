//! The cloneable back end.

use proc_macro2::{Ident, TokenStream};

/// Whether locals besides the known ones may be in scope.
#[derive(Clone, Copy)]
pub(crate) enum Outside {
    Nothing,
    Unknown,
}

/// Replaces each `#[__hop_multi] async` block in `code` by a cloneable state machine.
pub(crate) fn lower(_: &TokenStream, _: &[Ident], _: Outside, code: &mut syn::Expr) {
    *code = syn::parse_quote!(::core::compile_error!("the mode `multi` is not built yet"));
}
