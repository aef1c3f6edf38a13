//! What can be read off the arguments of a macro whose grammar is unknown.

use std::ops::Range;

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use syn::{Ident, LitStr, Macro};

/// The attribute on the `async` blocks to lower.
pub(super) const MARKER: &str = "__hop_multi";

pub(super) fn is_susp(call: &Macro) -> bool {
    let last = call.path.segments.last();
    last.is_some_and(|segment| segment.ident == "susp")
}

pub(super) fn find_word(code: TokenStream, words: &[&str]) -> Option<Span> {
    code.into_iter().find_map(|token| match token {
        TokenTree::Ident(word) if words.iter().any(|wanted| word == wanted) => Some(word.span()),
        TokenTree::Group(group) => find_word(group.stream(), words),
        _ => None,
    })
}

/// The first `.await` that is not inside a nested `susp!` or `async` block.
pub(super) fn find_await(code: TokenStream) -> Option<Span> {
    let code: Vec<_> = code.into_iter().collect();
    code.iter().enumerate().find_map(|(index, token)| {
        let before = &code[..index];
        match token {
            TokenTree::Ident(word) if word == "await" => Some(word.span()),
            TokenTree::Group(_) if ends_with(before, &["susp", "!"]) => None,
            // The macro could unwrap the block, so an enactment in it still counts.
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Brace
                    && (ends_with(before, &["async"]) || ends_with(before, &["async", "move"])) =>
            {
                find_word(group.stream(), &["__hop_enact"])
            }
            TokenTree::Group(group) => find_await(group.stream()),
            _ => None,
        }
    })
}

pub(super) fn ends_with(code: &[TokenTree], words: &[&str]) -> bool {
    let start = code.len().checked_sub(words.len());
    start.is_some_and(|start| starts_with(&code[start..], words))
}

pub(super) fn starts_with(code: &[TokenTree], words: &[&str]) -> bool {
    let spells = |(token, word): (&TokenTree, &&str)| match token {
        TokenTree::Ident(ident) => ident == word,
        TokenTree::Punct(punct) => word.chars().eq([punct.as_char()]),
        _ => false,
    };
    code.len() >= words.len() && code.iter().zip(words).all(spells)
}

/// Whether the word between `before` and `after` is a field, a method, a label or part of a path.
fn is_qualified(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let after_dot = ends_with(before, &["."]) && !ends_with(before, &[".", "."]);
    after_dot
        || ends_with(before, &["'"])
        || ends_with(before, &[":", ":"])
        || starts_with(after, &[":", ":"])
}

/// A word that may name something local.
pub(super) enum Name {
    Variable(Ident),
    /// A word before parentheses: mostly a function, but perhaps a closure.
    Callee(Ident),
    Macro(Ident),
}

impl Name {
    pub fn word(&self) -> &Ident {
        let (Self::Variable(word) | Self::Callee(word) | Self::Macro(word)) = self;
        word
    }
}

/// The names in `code`, with those that its strings would capture if they were format strings.
pub(super) fn names(code: TokenStream) -> Vec<Name> {
    let code: Vec<_> = code.into_iter().collect();
    let mut found = Vec::new();
    for (index, token) in code.iter().enumerate() {
        let (before, after) = (&code[..index], &code[index + 1..]);
        match token {
            TokenTree::Ident(_) if is_qualified(before, after) => {}
            TokenTree::Ident(word) => found.push(match after {
                [TokenTree::Punct(bang), TokenTree::Group(_), ..]
                    if bang.as_char() == '!' && bang.spacing() == Spacing::Alone =>
                {
                    Name::Macro(word.clone())
                }
                [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Parenthesis => {
                    Name::Callee(word.clone())
                }
                _ => Name::Variable(word.clone()),
            }),
            TokenTree::Group(group) => found.extend(names(group.stream())),
            TokenTree::Literal(literal) => {
                if let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) {
                    found.extend(format_captures(&text).into_iter().map(Name::Variable));
                }
            }
            TokenTree::Punct(_) => {}
        }
    }
    found
}

/// `"{a} {0:b$} {{c}}"` captures `a` and `b`.
pub(super) fn format_captures(literal: &LitStr) -> Vec<Ident> {
    let text = literal.value();
    let ident = |range: Range<usize>| {
        let mut name = match &text[range] {
            "self" => Ident::new("self", literal.span()),
            word => syn::parse_str(word).ok()?,
        };
        name.set_span(literal.span());
        Some(name)
    };
    let ranges = format_argument_ranges(&text);
    ranges.into_iter().filter_map(ident).collect()
}

/// Where a format string names an argument, as a value, a width or a precision.
pub(super) fn format_argument_ranges(text: &str) -> Vec<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut ranges = Vec::new();
    let mut position = 0;
    while let Some(offset) = text[position..].find('{') {
        let start = position + offset + 1;
        if text[start..].starts_with('{') {
            position = start + 1;
            continue;
        }
        let Some(length) = text[start..].find('}') else {
            break;
        };
        let field = &text[start..start + length];
        let value = field.split(':').next().unwrap_or(field).trim_end();
        if value.chars().all(is_word) {
            ranges.push(start..start + value.len());
        }
        for (dollar, _) in field.match_indices('$') {
            let word = &field[field[..dollar].trim_end_matches(is_word).len()..dollar];
            let name = word.trim_start_matches(|c: char| c.is_ascii_digit());
            ranges.push(start + dollar - name.len()..start + dollar);
        }
        position = start + length;
    }
    ranges.retain(|range| text[range.clone()].starts_with(|c: char| !c.is_ascii_digit()));
    ranges
}

/// Whether `tree` is a `path as _`.
pub(super) fn imports_no_name(tree: &syn::UseTree) -> bool {
    match tree {
        syn::UseTree::Path(path) => imports_no_name(&path.tree),
        syn::UseTree::Rename(renamed) => renamed.rename == "_",
        _ => false,
    }
}
