//! Tests that call the macros as functions.

mod growth;
mod mutation;
mod snapshots;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

#[derive(Clone, Copy, Debug)]
enum Macro {
    Effect,
    Handler,
    Susp,
    Row,
    /// Its input is the attribute's arguments in parentheses, and then the item.
    Effectful,
}

impl Macro {
    fn expand(self, input: TokenStream) -> TokenStream {
        match self {
            Self::Effect => crate::effect::expand(quote!([hop] #input)),
            Self::Handler => crate::handler::expand(quote!([hop] #input)),
            Self::Susp => crate::susp::expand(quote!([hop] #input)),
            Self::Row => crate::row::expand(quote!([hop] #input)),
            Self::Effectful => {
                let mut tokens = input.into_iter();
                let arguments = match tokens.next() {
                    Some(TokenTree::Group(arguments)) => arguments.stream(),
                    other => other.into_iter().collect(),
                };
                crate::effectful::expand(arguments, tokens.collect())
            }
        }
    }
}

fn is_refusal(expansion: &TokenStream) -> bool {
    crate::tokens::contains_ident(expansion.clone(), "compile_error")
}

fn tokens(source: &str) -> TokenStream {
    source.parse().unwrap()
}
