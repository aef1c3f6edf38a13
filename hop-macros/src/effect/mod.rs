//! `effect!`: a type for the effect, a function for each operation, and the signatures that
//! `handler!` is checked against.

mod containers;
mod context;
mod conversion;
mod erased;
mod expand;
mod parse;
mod shape;
mod spelling;
mod variables;

use crate::errors::Errors;
use crate::names::Private;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let (mut errors, mut items) = (Errors::default(), TokenStream::new());
    let parser = |input: ParseStream| {
        let private: Private = input.parse()?;
        loop {
            items.extend(expand::effect(&private, &parse::effect(input, &mut errors)?));
            if input.is_empty() {
                return Ok(());
            }
        }
    };
    if let Err(error) = parser.parse2(input) {
        errors.push(error);
    }
    quote!(#errors #items)
}
