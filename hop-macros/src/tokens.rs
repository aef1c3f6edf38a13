//! Questions about raw tokens.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;

pub(crate) fn is_punct(token: Option<&TokenTree>, char: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == char)
}

pub(crate) fn is_ident(token: Option<&TokenTree>, name: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == name)
}

/// Whether `tokens` end in the `.` of a field or method, which the `..` of a range is not.
pub(crate) fn ends_in_dot(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., TokenTree::Punct(before), _]
            if before.as_char() == '.' && before.spacing() == Spacing::Joint =>
        {
            false
        }
        _ => is_punct(tokens.last(), '.'),
    }
}

/// The places in `code` that may use the variable or type `name`, format strings and `r#name` included.
pub(crate) fn mentions(code: impl ToTokens, name: &Ident) -> Vec<TokenTree> {
    fn search(stream: TokenStream, name: &str, found: &mut Vec<TokenTree>) {
        let tokens: Vec<_> = stream.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let mentioned = match token {
                TokenTree::Group(group) => {
                    search(group.stream(), name, found);
                    false
                }
                TokenTree::Ident(ident) => ident.unraw() == name && !ends_in_dot(&tokens[..index]),
                TokenTree::Literal(literal) => interpolates(&literal.to_string(), name),
                TokenTree::Punct(_) => false,
            };
            if mentioned {
                found.push(token.clone());
            }
        }
    }

    let mut found = Vec::new();
    search(code.into_token_stream(), &name.unraw().to_string(), &mut found);
    found
}

pub(crate) fn is_mentioned(code: impl ToTokens, name: &Ident) -> bool {
    !mentions(code, name).is_empty()
}

fn interpolates(literal: &str, name: &str) -> bool {
    let literal = literal.replace("{{", "");
    let mut fields = literal.split('{').skip(1);
    fields.any(|field| field.strip_prefix(name).is_some_and(|rest| rest.starts_with(['}', ':'])))
}

/// Whether `name` stands anywhere in `stream`.
pub(crate) fn contains_ident(stream: TokenStream, name: &str) -> bool {
    stream.into_iter().any(|token| match token {
        TokenTree::Group(group) => contains_ident(group.stream(), name),
        token => is_ident(Some(&token), name),
    })
}

/// Whether two pieces of syntax are spelled alike.
pub(crate) fn same(left: impl ToTokens, right: impl ToTokens) -> bool {
    left.into_token_stream().to_string() == right.into_token_stream().to_string()
}

/// Syntax as a message shows it, without the spaces that printing tokens adds.
pub(crate) fn display(code: impl ToTokens) -> String {
    let spaced = code.into_token_stream().to_string();
    let tight = [
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" ::", "::"),
        (":: ", "::"),
        ("& ", "&"),
    ];
    tight.iter().fold(spaced, |text, (from, to)| text.replace(from, to))
}

/// Replaces each identifier `name` by `with`.
pub(crate) fn substitute(stream: TokenStream, name: &str, with: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Group(group) => {
            TokenTree::from(regroup(&group, substitute(group.stream(), name, with))).into()
        }
        TokenTree::Ident(ident) if ident == name => with.clone(),
        token => TokenStream::from(token),
    };
    stream.into_iter().map(replace).collect()
}

/// `group` with other contents, and its span kept.
pub(crate) fn regroup(group: &proc_macro2::Group, stream: TokenStream) -> proc_macro2::Group {
    let mut new = proc_macro2::Group::new(group.delimiter(), stream);
    new.set_span(group.span());
    new
}
