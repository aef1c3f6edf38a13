//! Keeps the grouping of `macro_rules!` fragments.
//!
//! A fragment arrives in an invisible group, which rustc ignores once a procedural macro has
//! handled it. So each that would fall apart gets parentheses:
//!
//! ```text
//! ⟦1 + 2⟧ * 10   =>   (1 + 2) * 10
//! &⟦dyn A + B⟧   =>   &(dyn A + B)
//! x @ ⟦1 | 2⟧    =>   x @ (1 | 2)
//! ```

use crate::tokens::{is_ident, is_punct, regroup};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parser;
use syn::{Expr, Pat, PathArguments, Type};

/// Runs `expand` so that no fragment in `input` loses its grouping, neither to the code beside it
/// nor to what the expansion puts there.
pub(crate) fn keeping_groups(
    input: TokenStream,
    expand: impl FnOnce(TokenStream) -> TokenStream,
) -> TokenStream {
    match has_fragment(input.clone()) {
        true => parenthesise(expand(parenthesise(input))),
        false => expand(input),
    }
}

fn has_fragment(code: TokenStream) -> bool {
    code.into_iter().any(|token| {
        matches!(token, TokenTree::Group(group)
            if group.delimiter() == Delimiter::None || has_fragment(group.stream()))
    })
}

pub(crate) fn parenthesise(code: TokenStream) -> TokenStream {
    let tokens: Vec<_> = code.into_iter().collect();
    let visit = |(index, token): (usize, &TokenTree)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let contents = parenthesise(group.stream());
        let beside = Neighbours { before: &tokens[..index], after: &tokens[index + 1..] };
        if group.delimiter() != Delimiter::None || beside.are_separators() {
            regroup(group, contents).into()
        } else if beside.would_split(&contents) {
            // The span stays the macro's, so that no lint calls the parentheses needless.
            let mut parentheses = Group::new(Delimiter::Parenthesis, contents);
            parentheses.set_span(parentheses.span().located_at(group.span()));
            parentheses.into()
        } else {
            regroup(group, beside.with_turbofish(contents)).into()
        }
    };
    tokens.iter().enumerate().map(visit).collect()
}

struct Neighbours<'a> {
    before: &'a [TokenTree],
    after: &'a [TokenTree],
}

impl Neighbours<'_> {
    fn are_separators(&self) -> bool {
        let opens = match self.before {
            [] => true,
            [.., TokenTree::Punct(first), last] if first.spacing() == Spacing::Joint => {
                first.as_char() == '=' && is_punct(Some(last), '>')
                    || [',', ';'].iter().any(|&char| is_punct(Some(last), char))
            }
            [.., last] => [',', ';', ':', '='].iter().any(|&char| is_punct(Some(last), char)),
        };
        let closes = self.after.is_empty()
            || [',', ';'].iter().any(|&char| is_punct(self.after.first(), char))
            || is_punct(self.after.first(), '=') && is_punct(self.after.get(1), '>');
        opens && closes
    }

    fn precedes(&self, delimiter: Delimiter) -> bool {
        matches!(self.after.first(), Some(TokenTree::Group(next)) if next.delimiter() == delimiter)
    }

    fn precedes_postfix(&self) -> bool {
        is_punct(self.after.first(), '.') && !is_punct(self.after.get(1), '.')
            || is_punct(self.after.first(), '?')
            || self.precedes(Delimiter::Parenthesis)
            || self.precedes(Delimiter::Bracket)
    }

    /// After `&`, `&'a`, `&mut` or `*const`.
    fn follows_pointer(&self) -> bool {
        let last = self.before.last();
        is_punct(last, '&')
            || is_ident(last, "mut")
            || is_ident(last, "const")
            || matches!(self.before, [.., tick, TokenTree::Ident(_)] if is_punct(Some(tick), '\''))
    }

    fn would_split(&self, fragment: &TokenStream) -> bool {
        // In `a as T < b`, the `<` would open the arguments of `T`.
        if is_ident(self.before.last(), "as") && is_punct(self.after.first(), '<') {
            return true;
        }
        if let Ok(expr) = syn::parse2(fragment.clone()) {
            return self.would_split_expression(&expr);
        }
        match syn::parse2(fragment.clone()) {
            Ok(Type::TraitObject(object)) => object.bounds.len() > 1 && self.follows_pointer(),
            Ok(Type::ImplTrait(opaque)) => opaque.bounds.len() > 1 && self.follows_pointer(),
            _ => match Pat::parse_multi_with_leading_vert.parse2(fragment.clone()) {
                Ok(Pat::Or(_)) => true,
                Ok(Pat::Ident(name)) => {
                    name.subpat.is_some() || name.mutability.is_some() && self.follows_pointer()
                }
                _ => false,
            },
        }
    }

    fn would_split_expression(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Group(inner) => self.would_split_expression(&inner.expr),
            Expr::Assign(_)
            | Expr::Binary(_)
            | Expr::Break(_)
            | Expr::Cast(_)
            | Expr::Closure(_)
            | Expr::Range(_)
            | Expr::Return(_) => true,
            Expr::Unary(_) | Expr::Reference(_) | Expr::RawAddr(_) => {
                self.precedes_postfix() || self.exposes_struct_literal(expr)
            }
            Expr::Lit(literal) => {
                self.precedes_postfix() && literal.to_token_stream().to_string().starts_with('-')
            }
            Expr::Field(_) if self.precedes(Delimiter::Parenthesis) => true,
            _ => self.exposes_struct_literal(expr),
        }
    }

    /// In the head of an `if`, the braces of a struct literal would be taken for the branch.
    fn exposes_struct_literal(&self, expr: &Expr) -> bool {
        let is_braces = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let mut operand = expr;
        loop {
            operand = match operand {
                Expr::Struct(_) => return self.after.iter().any(is_braces),
                Expr::Field(field) => &field.base,
                Expr::MethodCall(call) => &call.receiver,
                Expr::Index(index) => &index.expr,
                Expr::Try(attempt) => &attempt.expr,
                Expr::Reference(reference) => &reference.expr,
                Expr::Unary(unary) => &unary.expr,
                _ => return false,
            };
        }
    }

    /// `Vec<u8>` is a path in an expression only as long as it is a fragment.
    fn with_turbofish(&self, fragment: TokenStream) -> TokenStream {
        let is_expression = is_punct(self.after.first(), ':') && is_punct(self.after.get(1), ':')
            || self.precedes(Delimiter::Parenthesis)
            || self.precedes(Delimiter::Brace);
        let Some(mut path) =
            syn::parse2::<syn::Path>(fragment.clone()).ok().filter(|_| is_expression)
        else {
            return fragment;
        };
        for segment in &mut path.segments {
            if let PathArguments::AngleBracketed(arguments) = &mut segment.arguments {
                arguments.colon2_token.get_or_insert_default();
            }
        }
        path.into_token_stream()
    }
}
