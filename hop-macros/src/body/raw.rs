//! Rewriting `.await` in tokens that do not parse: other macros' arguments, and half-typed code.

use super::Rewriter;
use super::template::variable;
use crate::tokens::{ends_in_dot, is_ident, is_punct, regroup};
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;

/// Whether the group after `before` is the input of `susp!`.
pub(super) fn opens_susp(before: &[TokenTree]) -> bool {
    matches!(before, [.., name, bang] if is_ident(Some(name), "susp") && is_punct(Some(bang), '!'))
}

/// Whether the group after `before` is an `async` block.
pub(super) fn opens_async(before: &[TokenTree]) -> bool {
    match before {
        [.., first, second] if is_ident(Some(second), "move") => is_ident(Some(first), "async"),
        _ => is_ident(before.last(), "async"),
    }
}

impl Rewriter<'_> {
    pub(super) fn rewrite_tokens(&mut self, stream: TokenStream) -> TokenStream {
        let mut done: Vec<TokenTree> = Vec::new();
        for token in stream {
            match token {
                TokenTree::Group(group) => {
                    let stream = if opens_susp(&done) {
                        self.pass_scope(group.stream())
                    } else if opens_async(&done) {
                        self.within(super::Place::Foreign, |this| {
                            this.rewrite_tokens(group.stream())
                        })
                    } else {
                        self.rewrite_tokens(group.stream())
                    };
                    done.push(regroup(&group, stream).into());
                }
                TokenTree::Ident(keyword)
                    if keyword == "await" && ends_in_dot(&done) && self.owns_awaits() =>
                {
                    done.pop();
                    let operand: TokenStream = done.drain(operand_start(&done)..).collect();
                    // The operand goes in as tokens, so that printing adds no parentheses to them.
                    let hole = variable(syn::Ident::new("__hop_hole", keyword.span()));
                    let awaited: Expr = self.enact(hole, keyword.span());
                    done.extend(crate::tokens::substitute(
                        awaited.into_token_stream(),
                        "__hop_hole",
                        &operand,
                    ));
                }
                token => done.push(token),
            }
        }
        done.into_iter().collect()
    }
}

/// Words that can stand before an operand without being part of it.
const KEYWORDS: &[&str] = &["break", "else", "if", "in", "match", "move", "mut", "return", "while"];

fn is_name(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(name) if !KEYWORDS.iter().any(|keyword| name == keyword))
}

fn ends_in_path_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [.., TokenTree::Punct(first), second]
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && is_punct(Some(second), ':'))
}

/// Where the `<` stands that the last token, a `>`, closes.
fn opening_angle(tokens: &[TokenTree]) -> Option<usize> {
    let mut depth = 0_usize;
    (0..tokens.len()).rev().find(|&index| {
        let is_arrow = index > 0 && is_punct(tokens.get(index - 1), '-');
        if is_punct(tokens.get(index), '>') && !is_arrow {
            depth += 1;
        } else if is_punct(tokens.get(index), '<') {
            depth = depth.saturating_sub(1);
        }
        depth == 0
    })
}

/// Where the chain of paths, calls, fields and `?` starts that ends `tokens`.
fn operand_start(tokens: &[TokenTree]) -> usize {
    let mut rest = tokens;
    loop {
        let Some((last, before)) = rest.split_last() else { return 0 };
        rest = match last {
            TokenTree::Punct(punct) if punct.as_char() == '?' => before,
            TokenTree::Punct(punct) if punct.as_char() == '>' => match opening_angle(rest) {
                Some(open) if ends_in_path_separator(&rest[..open]) => &rest[..open - 2],
                Some(open) => return open,
                None => return rest.len(),
            },
            TokenTree::Punct(_) => return rest.len(),
            TokenTree::Group(group) => match before {
                [.., name, bang] if is_name(name) && is_punct(Some(bang), '!') => {
                    &before[..before.len() - 1]
                }
                _ if opens_async(before) => {
                    return before.len() - if is_ident(before.last(), "move") { 2 } else { 1 };
                }
                _ if group.delimiter() != Delimiter::None && ends_operand(before) => before,
                _ => return before.len(),
            },
            TokenTree::Ident(_) | TokenTree::Literal(_) => {
                let before =
                    if is_punct(before.last(), '$') { &before[..before.len() - 1] } else { before };
                if ends_in_dot(before) {
                    &before[..before.len() - 1]
                } else if !ends_in_path_separator(before) {
                    return before.len();
                } else {
                    let path = &before[..before.len() - 2];
                    if !path.last().is_some_and(is_name) && !is_punct(path.last(), '>') {
                        return path.len();
                    }
                    path
                }
            }
        };
    }
}

/// Whether a group after `tokens` calls or indexes them.
fn ends_operand(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., tick, TokenTree::Ident(_)] if is_punct(Some(tick), '\'') => false,
        [.., TokenTree::Group(group)] => group.delimiter() != Delimiter::Brace,
        [.., last] if is_punct(Some(last), '>') => {
            opening_angle(tokens).is_some_and(|open| ends_in_path_separator(&tokens[..open]))
        }
        [.., last] => is_name(last) || is_punct(Some(last), '?'),
        [] => false,
    }
}
