//! Keeping the expansion of a body from the attributes below `#[effectful]`.
//!
//! Such an attribute may rewrite `.await`, and an await that hop has already checked must stay as it
//! is. So the attribute sees the body as its author wrote it, and hop expands what it leaves:
//!
//! ```text
//! #[effectful(ROW)] #[other] async fn f() { BODY }
//!     =>   #[other] fn f() -> Susp<…> { effectful_body! { (ROW) async fn f() { BODY } } }
//! ```

use crate::names::Private;
use crate::tokens::regroup;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::Attribute;

/// No macro can take the name of a built-in attribute without making its uses ambiguous.
const BUILT_IN: &[&str] = &[
    "allow",
    "cfg",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "forbid",
    "inline",
    "must_use",
    "track_caller",
    "warn",
];

pub(super) fn may_rewrite(attribute: &Attribute) -> bool {
    !BUILT_IN.iter().any(|name| attribute.path().is_ident(name))
}

/// Splits an expansion before the braces that end it.
fn split(expansion: TokenStream) -> (Vec<TokenTree>, Option<proc_macro2::Group>) {
    let mut tokens: Vec<_> = expansion.into_iter().collect();
    match tokens.pop() {
        Some(TokenTree::Group(body)) if body.delimiter() == Delimiter::Brace => {
            (tokens, Some(body))
        }
        last => (tokens.into_iter().chain(last).collect(), None),
    }
}

/// Replaces the body that ends `expansion` by a call that makes it again from the `function`.
pub(super) fn defer(
    expansion: TokenStream,
    private: &Private,
    arguments: &TokenStream,
    function: &TokenStream,
) -> TokenStream {
    let (head, body) = split(expansion);
    let call = body
        .map(|body| regroup(&body, quote!(#private::effectful_body! { (#arguments) #function })));
    quote!(#(#head)* #call)
}

/// The statements of the body that ends `expansion`. Without one, only errors are left.
pub(super) fn body(expansion: TokenStream) -> TokenStream {
    let (head, body) = split(expansion);
    body.map_or_else(|| quote!(#(#head)*), |body| body.stream())
}
