//! Parsing a handler's clauses.
//!
//! ```text
//! [EFFECT::]OPERATION(PATTERNS), k => EXPRESSION,
//! return PATTERN => EXPRESSION,
//! ..
//! ```

use super::heading;
use crate::attributes::is_lint_level;
use crate::errors::{Errors, expect};
use proc_macro2::Ident;
use quote::quote;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, Pat, PatIdent, Token, Type};

#[derive(Default)]
pub(crate) struct Clauses {
    pub operations: Vec<Clause>,
    pub returns: Option<(Pat, Expr)>,
    pub return_lint_levels: Vec<Attribute>,
    /// The last clause `..`.
    pub rest: Option<Token![..]>,
}

pub(crate) struct Clause {
    pub lint_levels: Vec<Attribute>,
    /// Its position among the handler's effects.
    pub effect: usize,
    pub name: Ident,
    pub patterns: Vec<Pat>,
    /// Missing for `_`.
    pub k: Option<PatIdent>,
    pub body: Expr,
}

pub(super) fn parse(
    input: ParseStream,
    effects: &[Type],
    errors: &mut Errors,
) -> syn::Result<Clauses> {
    let mut clauses = Clauses::default();
    while !input.is_empty() {
        let (lint_levels, others): (Vec<_>, Vec<_>) =
            input.call(Attribute::parse_outer)?.into_iter().partition(is_lint_level);
        if let Some(other) = others.iter().find(|other| !other.path().is_ident("doc")) {
            errors.add(
                other,
                "a clause takes only lint levels such as `#[allow]`; put this on the handler",
            );
        }
        if let Some(keyword) = input.parse::<Option<Token![return]>>()? {
            let pattern = Pat::parse_multi(input)
                .map_err(|_| Error::new(keyword.span, "expected `return x => …`"))?;
            let clause =
                (pattern, body(input, "expected `=>`; the return clause has no continuation")?);
            if clauses.returns.is_some() {
                errors.add(keyword, "this handler already has a return clause; remove one");
            }
            clauses.returns.get_or_insert(clause);
            clauses.return_lint_levels = lint_levels;
            continue;
        }
        if let Some(dots) = clauses.rest {
            return Err(Error::new_spanned(
                dots,
                "`..` stands for all other operations; move it to the end",
            ));
        }
        clauses.rest = input.parse()?;
        if clauses.rest.is_some() {
            if input.peek(Token![=>]) {
                return Err(
                    input.error("`..` has no body, as it only passes operations on; remove this")
                );
            }
            input.parse::<Option<Token![,]>>()?;
            continue;
        }
        let clause = operation_clause(input, effects, lint_levels)?;
        let is_same =
            |earlier: &Clause| earlier.effect == clause.effect && earlier.name == clause.name;
        if clauses.operations.iter().any(is_same) {
            errors.add(
                &clause.name,
                format!(
                    "this handler already has a clause for `{}`; merge the two with a `match`",
                    clause.name
                ),
            );
        } else {
            clauses.operations.push(clause);
        }
    }
    Ok(clauses)
}

fn operation_clause(
    input: ParseStream,
    effects: &[Type],
    lint_levels: Vec<Attribute>,
) -> syn::Result<Clause> {
    let (written, name) = heading::parse(input)?;
    let effect = heading::owner(written.as_ref(), &name, effects)?;
    if !input.peek(syn::token::Paren) {
        return Err(Error::new_spanned(
            &name,
            format!("expected the arguments in parentheses: `{name}(…), k => …`"),
        ));
    }
    let content;
    syn::parenthesized!(content in input);
    let patterns = Punctuated::<Pat, Token![,]>::parse_terminated_with(&content, Pat::parse_multi)?;
    let no_k = "expected `, k` for the continuation, or `, _` to drop it";
    expect::<Token![,]>(input, no_k)?;
    let span = input.span();
    let k = match Pat::parse_single(input) {
        Ok(Pat::Wild(_)) => None,
        Ok(Pat::Ident(k)) if k.by_ref.is_none() && k.subpat.is_none() => Some(k),
        _ => return Err(Error::new(span, no_k)),
    };
    Ok(Clause {
        lint_levels,
        effect,
        name,
        patterns: patterns.into_iter().collect(),
        k,
        body: body(input, "expected `=>` after the continuation")?,
    })
}

/// `=> EXPRESSION,` as in a `match` arm.
fn body(input: ParseStream, no_arrow: &str) -> syn::Result<Expr> {
    expect::<Token![=>]>(input, no_arrow)?;
    let body = Expr::parse_with_earlier_boundary_rule(input)?;
    let ends_in_braces = matches!(
        quote!(#body).into_iter().last(),
        Some(proc_macro2::TokenTree::Group(group)) if group.delimiter() == proc_macro2::Delimiter::Brace
    );
    if input.parse::<Option<Token![,]>>()?.is_none() && !ends_in_braces && !input.is_empty() {
        return Err(input.error("expected `,` after the clause"));
    }
    Ok(body)
}
