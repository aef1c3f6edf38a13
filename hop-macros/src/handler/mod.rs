//! `handler!`: a function that gives a handler, and for each mode a table of its clauses.

mod arguments;
mod checks;
mod clause;
mod closed;
mod context;
mod expand;
mod forward;
mod hoist;
mod misuse;
mod parse;
mod question_mark;
mod tied;
mod translate;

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
            let mut handler = parse::handler(input, &mut errors)?;
            misuse::check(&mut handler, &mut errors);
            question_mark::rewrite(&private, &mut handler, &mut errors);
            items.extend(expand::handler(&private, &handler));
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
