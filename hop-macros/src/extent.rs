//! Placing generated code over several tokens of the source. Stable Rust cannot join two spans, but
//! gives an expression the span from its first token to its last.

use proc_macro2::Span;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprField, ExprTuple, Index, Member, Token};

/// The first and the last token of an expression.
#[derive(Clone, Copy)]
pub(crate) struct Extent(pub Span, pub Span);

impl Extent {
    pub fn of(expr: &Expr) -> Self {
        let mut spans = expr.to_token_stream().into_iter().map(|token| token.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        Self(first, spans.last().unwrap_or(first))
    }

    /// `(value,).0`, which errors show at these tokens.
    pub fn around(self, value: Expr) -> Expr {
        let Self(first, last) = self;
        let mut elems = Punctuated::from_iter([value]);
        elems.push_punct(Token![,](first));
        let tuple = ExprTuple { attrs: Vec::new(), paren_token: syn::token::Paren(first), elems };
        Expr::Field(ExprField {
            attrs: Vec::new(),
            base: Box::new(Expr::Tuple(tuple)),
            dot_token: Token![.](last),
            member: Member::Unnamed(Index { index: 0, span: last }),
        })
    }
}
