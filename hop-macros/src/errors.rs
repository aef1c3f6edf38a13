//! Collecting errors, so that independent mistakes are reported together.

use proc_macro2::TokenStream;
use quote::ToTokens;
use std::fmt::Display;

#[derive(Default)]
pub(crate) struct Errors(Vec<syn::Error>);

impl Errors {
    pub(crate) fn add(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    pub(crate) fn push(&mut self, error: syn::Error) {
        self.0.push(error);
    }

    pub(crate) fn into_first(self) -> Option<syn::Error> {
        self.0.into_iter().flatten().next()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(syn::Error::to_compile_error));
    }
}

/// Stands for a type that has been reported as wrong.
///
/// The name is undefined. Beside a `compile_error!` item the compiler does not say so, and it finds
/// no fault with any code that has to do with such a type.
pub(crate) fn reported_type() -> syn::Type {
    syn::parse_quote!(__ReportedAbove)
}

/// Parses a `T`, or fails with `message`.
pub(crate) fn expect<T: syn::parse::Parse>(
    input: syn::parse::ParseStream,
    message: &str,
) -> syn::Result<T> {
    let span = input.span();
    input.parse().map_err(|_| syn::Error::new(span, message))
}
