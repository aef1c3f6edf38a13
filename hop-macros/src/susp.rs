//! The expansion of a `susp!` outside any other macro of hop.

use crate::body::Rewriter;
use crate::body::heading::parse_around;
use crate::multi::Outside;
use crate::names::Private;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let parser = |input: ParseStream| {
        Ok((input.parse::<Private>()?, parse_around(input)?, input.parse::<TokenStream>()?))
    };
    let (private, around, tokens) = match parser.parse2(input) {
        Ok(parts) => parts,
        Err(error) => return error.into_compile_error(),
    };
    let mut rewriter = match around {
        Some(around) => Rewriter::inside(&private, around, &tokens),
        None => Rewriter::outermost(&private),
    };
    let span = tokens.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
    let code = rewriter.susp(tokens.clone(), span, first_written(tokens).unwrap_or(span));
    rewriter.finish(code, &[], Outside::Unknown).into_token_stream()
}

/// The first word that is the user's. A body around the block may have rewritten its awaits.
fn first_written(tokens: TokenStream) -> Option<Span> {
    tokens.into_iter().find_map(|token| match token {
        TokenTree::Group(group) => first_written(group.stream()),
        TokenTree::Ident(name) if !name.to_string().starts_with("__hop") => Some(name.span()),
        _ => None,
    })
}
