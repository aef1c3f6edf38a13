//! Rows as users write them: `State<i32>, Catch, ..R`.

use crate::errors::Errors;
use crate::generics::{is_elided, lifetimes};
use crate::inferred::pin_objects;
use crate::mode::Mode;
use crate::names::{Private, generated};
use crate::tokens::{contains_ident, display};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Lifetime, Token, Type};

/// Searching a longer row can pass the compiler's default recursion limit.
const MOST_LABELS: usize = 48;

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub labels: Vec<Type>,
    pub variable: Option<Type>,
}

impl Row {
    /// Parses labels for as long as `ends` does not hold. A repeated label is reported and left out.
    pub(crate) fn parse(
        input: ParseStream,
        ends: fn(ParseStream) -> bool,
        errors: &mut Errors,
    ) -> syn::Result<Self> {
        let mut row = Self::default();
        let mut spellings = Vec::new();
        while !input.is_empty() && !ends(input) {
            if let Some(variable) = &row.variable {
                errors.add(variable, "the row variable must come last, and there can be only one");
            }
            let is_variable = input.parse::<Option<Token![..]>>()?.is_some();
            let expected =
                input.error("expected an effect such as `State<i32>`, or a row variable `..R`");
            let mut label = Type::without_plus(input).map_err(|_| expected)?;
            let spelling = display(&label);
            pin_objects(&mut label);
            if is_variable {
                row.variable = Some(label);
            } else if Mode::ALL.iter().any(|mode| mode.keyword() == spelling) {
                let message = format!("a mode follows the row after a `;`: write `; {spelling}`");
                return Err(syn::Error::new_spanned(label, message));
            } else if spellings.contains(&spelling) {
                errors.add(label, format!("`{spelling}` stands twice in this row; remove one, or tell two instances apart by a tag"));
            } else if row.labels.len() == MOST_LABELS {
                let message = format!(
                    "a row has at most {MOST_LABELS} effects; merge some, or handle some further in"
                );
                return Err(syn::Error::new_spanned(label, message));
            } else {
                spellings.push(spelling);
                row.labels.push(label);
            }
            if input.is_empty() || ends(input) {
                break;
            }
            input.parse::<Token![,]>().map_err(|error| {
                syn::Error::new(error.span(), "expected `,` between the effects of a row")
            })?;
        }
        Ok(row)
    }

    pub(crate) fn ty(&self, private: &Private) -> TokenStream {
        list(private, &self.labels, self.variable.as_ref().map(ToTokens::to_token_stream))
    }

    pub(crate) fn tail(&self, private: &Private) -> TokenStream {
        match &self.variable {
            Some(variable) => quote!(#private::Open<#variable>),
            None => quote!(#private::Closed),
        }
    }

    /// Statements that refuse a label that is no effect.
    pub(crate) fn checks(&self, private: &Private) -> TokenStream {
        let check = |label: &Type| {
            check_borrows(private, label).unwrap_or_else(
                || quote_spanned!(generated(label.span())=> let _ = #private::label::<#label>;),
            )
        };
        self.labels.iter().map(check).collect()
    }
}

/// For a label with a named lifetime, a statement that refuses it unless its effect may borrow. It
/// would otherwise fail only where the row is used.
pub(crate) fn check_borrows(private: &Private, label: &Type) -> Option<TokenStream> {
    let is_named = |lifetime: &Lifetime| lifetime.ident != "static" && !is_elided(lifetime);
    let borrows =
        lifetimes(label).iter().any(is_named) && !contains_ident(label.to_token_stream(), "for");
    borrows.then(|| quote_spanned!(generated(label.span())=> #private::borrows::<#label>();))
}

/// The row of `labels` and then any `rest`.
pub(crate) fn list(private: &Private, labels: &[Type], rest: Option<TokenStream>) -> TokenStream {
    let row = labels.chunks(8).rfold(rest, |rest, labels| {
        let alias = format_ident!("Row{}", labels.len());
        Some(quote!(#private::#alias<#(#labels,)* #rest>))
    });
    row.unwrap_or_else(|| quote!(#private::Nil))
}

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let parser = |input: ParseStream| {
        let (private, mut errors) = (input.parse()?, Errors::default());
        let row = Row::parse(input, |_| false, &mut errors)?.ty(&private);
        // A type has room for one error. This one still means the row.
        Ok(match errors.into_first().map(syn::Error::into_compile_error) {
            Some(error) => quote!(#private::After<#error, #row>),
            None => row,
        })
    };
    parser.parse2(input).unwrap_or_else(syn::Error::into_compile_error)
}
