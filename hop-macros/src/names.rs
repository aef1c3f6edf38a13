//! The paths, spans and identifiers that expansions use.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};

/// The path of the hidden runtime module.
#[derive(Clone)]
pub(crate) struct Private(pub TokenStream);

impl Private {
    pub(crate) fn of(facade: impl ToTokens) -> Self {
        Self(quote!(#facade::__private))
    }

    /// The path of the crate.
    pub(crate) fn facade(&self) -> TokenStream {
        let tokens: Vec<_> = self.0.clone().into_iter().collect();
        // Without `::__private`.
        tokens[..tokens.len().saturating_sub(3)].iter().cloned().collect()
    }

    /// The same path, placed so that an error in the item it leads to points at `span`.
    pub(crate) fn at(&self, span: Span) -> TokenStream {
        let mut tokens: Vec<_> = self.0.clone().into_iter().collect();
        for token in &mut tokens {
            token.set_span(token.span().located_at(span));
        }
        tokens.into_iter().collect()
    }
}

/// Parses the `[$crate]` that a wrapper macro passes.
impl Parse for Private {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let facade;
        syn::bracketed!(facade in input);
        Ok(Self::of(facade.parse::<syn::Path>()?))
    }
}

impl ToTokens for Private {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.to_tokens(tokens);
    }
}

/// A span at the user's `span` that lints recognise as generated.
pub(crate) fn generated(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// A variable that the user's code cannot name.
pub(crate) fn local(name: &str) -> Ident {
    Ident::new(&format!("__hop_{name}"), Span::mixed_site())
}

pub(crate) fn local_at(name: &str, span: Span) -> Ident {
    Ident::new(&format!("__hop_{name}"), Span::mixed_site().located_at(span))
}

/// The number by which traits name an operation: its FNV-1a hash.
pub(crate) fn operation_id(name: &Ident) -> Literal {
    let hash = name.unraw().to_string().bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    Literal::u64_unsuffixed(hash)
}
