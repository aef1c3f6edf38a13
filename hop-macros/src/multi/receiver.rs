//! Renames `self`, which a machine cannot bind again after it resumes.
//!
//! ```text
//! self.n += 1; print!("{self}")   =>   __self.n += 1; print!("{__self}")
//! ```
//!
//! A string is changed only where it is known to be a format string. One that another macro formats
//! still means the real `self`, so rustc refuses it unless that is `Copy`.

use proc_macro2::{Group, Literal, Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprPath, Ident, Item, Lit, Macro};

use super::std_macros::{Kind, StdMacro, is_constant};
use super::tokens;

const RENAMED: &str = "__self";

pub(crate) fn renamed(span: Span) -> Ident {
    Ident::new(RENAMED, span)
}

pub(crate) fn rename(body: &mut Expr) {
    Renamer.visit_expr_mut(body);
}

struct Renamer;

impl VisitMut for Renamer {
    fn visit_expr_path_mut(&mut self, expr: &mut ExprPath) {
        if expr.qself.is_none() && expr.path.is_ident("self") {
            let name = &mut expr.path.segments[0].ident;
            *name = renamed(name.span());
        }
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            visit_mut::visit_item_macro_mut(self, definition);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if is_constant(call) {
            return;
        }
        let Some(mut parsed) = StdMacro::parse(call) else {
            call.tokens = rename_in_tokens(call.tokens.clone());
            return;
        };
        if tokens::find_word(call.tokens.clone(), &["self"]).is_some() {
            parsed.fix_message(&call.tokens);
        }
        parsed.expressions().for_each(|e| self.visit_expr_mut(e));
        if parsed.kind != Kind::Matches
            && let Some(format) = parsed.arguments.get_mut(parsed.kind.operands())
            && let Expr::Lit(text) = &mut format.value
            && let Some(literal) = rename_in_format(&text.lit)
        {
            text.lit = Lit::new(literal);
        }
        call.tokens = quote::quote!(#parsed);
    }
}

fn rename_in_tokens(code: TokenStream) -> TokenStream {
    let code: Vec<_> = code.into_iter().collect();
    // From `fn name` to the end of its body, `self` is another function's.
    let mut in_function = false;
    let rename = |(index, token): (usize, &TokenTree)| {
        let after = &code[index + 1..];
        match token {
            TokenTree::Ident(word) if word == "fn" => {
                in_function |= matches!(after.first(), Some(TokenTree::Ident(_)));
            }
            TokenTree::Group(group) if in_function => {
                in_function = group.delimiter() != proc_macro2::Delimiter::Brace;
            }
            TokenTree::Ident(word)
                if word == "self" && !tokens::starts_with(after, &[":", ":"]) =>
            {
                return renamed(word.span()).into();
            }
            TokenTree::Group(_) if tokens::ends_with(&code[..index], &["stringify", "!"]) => {}
            TokenTree::Group(group) => {
                let mut rebuilt = Group::new(group.delimiter(), rename_in_tokens(group.stream()));
                rebuilt.set_span(group.span());
                return rebuilt.into();
            }
            _ => {}
        }
        token.clone()
    };
    code.iter().enumerate().map(rename).collect()
}

fn rename_in_format(literal: &Lit) -> Option<Literal> {
    let Lit::Str(literal) = literal else {
        return None;
    };
    let mut text = literal.value();
    let mut ranges = tokens::format_argument_ranges(&text);
    ranges.retain(|range| &text[range.clone()] == "self");
    if ranges.is_empty() {
        return None;
    }
    for range in ranges.into_iter().rev() {
        text.replace_range(range, RENAMED);
    }
    let mut renamed = Literal::string(&text);
    renamed.set_span(literal.span());
    Some(renamed)
}
