//! The arguments of macros in a body.

use super::leaves::{is_named, is_susp};
use super::{Rewriter, guard, template};
use crate::names::generated;
use crate::tokens::contains_ident;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Token};

impl Rewriter<'_> {
    /// Expands a `susp!`, or rewrites the arguments of another macro.
    pub(super) fn rewrite_macro(&mut self, mac: &mut Macro) -> Option<Expr> {
        let tokens = std::mem::take(&mut mac.tokens);
        let span = mac.path.segments.last()?.ident.span();
        if is_susp(mac) && !self.in_arguments {
            let name = &mac.path;
            let code = self.susp(tokens, span, span);
            // Without this, an import of the macro would seem unused.
            return Some(template::fill(
                quote_spanned!(generated(span)=> { #name!(@used); __hop_hole }),
                [code],
            ));
        }
        if is_named(mac, &[guard::MACRO])
            && let Some(operand) = guard::operand(tokens.clone())
        {
            // Another macro has moved a rewritten `.await` into this block.
            return Some(self.enact(operand, span));
        }
        mac.tokens = if is_susp(mac) {
            self.pass_scope(tokens)
        } else if ["await", "susp", guard::MACRO]
            .iter()
            .any(|name| contains_ident(tokens.clone(), name))
        {
            let tokens = if is_named(mac, &["assert", "debug_assert"]) {
                with_message(tokens)
            } else {
                tokens
            };
            self.rewrite_arguments(tokens)
        } else {
            tokens
        };
        None
    }

    pub(super) fn rewrite_arguments(&mut self, tokens: TokenStream) -> TokenStream {
        let was_in_arguments = std::mem::replace(&mut self.in_arguments, true);
        let rewritten = match expressions.parse2(tokens.clone()) {
            Ok(list) => {
                let rewrite = |(mut expr, separator): (Expr, TokenStream)| {
                    self.visit_expr_mut(&mut expr);
                    quote!(#expr #separator)
                };
                list.into_iter().map(rewrite).collect()
            }
            Err(_) => self.rewrite_tokens(tokens),
        };
        self.in_arguments = was_in_arguments;
        rewritten
    }

    /// Leaves a `susp!` to expand itself, out of reach of the macro around it.
    pub(super) fn pass_scope(&self, tokens: TokenStream) -> TokenStream {
        if crate::tokens::is_ident(tokens.clone().into_iter().next().as_ref(), "__hop_around") {
            return tokens;
        }
        let around = super::heading::around(&self.scope, self.mode, self.moves);
        quote!(#around #tokens)
    }
}

/// Expressions, each with the `,` or `;` after it.
fn expressions(input: ParseStream) -> syn::Result<Vec<(Expr, TokenStream)>> {
    let mut list = Vec::new();
    while !input.is_empty() {
        let expr = input.parse()?;
        let separator = match input.parse::<Option<Token![;]>>()? {
            None if !input.is_empty() => input.parse::<Token![,]>()?.into_token_stream(),
            semicolon => semicolon.into_token_stream(),
        };
        list.push((expr, separator));
    }
    Ok(list)
}

/// Makes a failed `assert!(condition)` show the condition as the user wrote it.
fn with_message(tokens: TokenStream) -> TokenStream {
    match expressions.parse2(tokens.clone()).as_deref() {
        Ok([(condition, _)]) => {
            let text = format!("assertion failed: {tokens}").replace('{', "{{").replace('}', "}}");
            quote!(#condition, #text)
        }
        _ => tokens,
    }
}
