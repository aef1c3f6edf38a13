//! The expansion of a `susp!` outside any other macro of hop.

use crate::body::Rewriter;
use crate::body::heading::parse_around;
use crate::multi::Outside;
use crate::names::Private;
use proc_macro2::TokenStream;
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
    let span = tokens
        .clone()
        .into_iter()
        .next()
        .map_or_else(proc_macro2::Span::call_site, |token| token.span());
    let code = rewriter.susp(tokens, span);
    rewriter.finish(code, &[], Outside::Unknown).into_token_stream()
}
