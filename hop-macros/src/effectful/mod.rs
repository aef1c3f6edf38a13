//! `#[effectful(ROW; MODE)]`.
//!
//! ```text
//! async fn f(x: &str) -> T { BODY }
//!     =>   fn f<'hop>(x: &'hop str) -> Susp<'hop, T, ROW> { susp!(move in ROW => { let x = x; BODY }) }
//! ```

mod arguments;
mod signature;

use crate::body::template::{block, block_expr, fill, statements};
use crate::body::{Code, Rewriter, Scope};
use crate::errors::{Errors, reported_type};
use crate::mode::Mode;
use crate::multi::Outside;
use crate::names::{Private, generated, local};
use crate::row::Row;
use arguments::Arguments;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use signature::Prepared;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Signature, Stmt, Token, Visibility};

/// A function whose body is still tokens, so that a half-typed body leaves the item standing.
struct Function {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    signature: Signature,
    body: Option<Group>,
}

fn function(input: ParseStream) -> syn::Result<Function> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let ahead = input.fork();
    while !ahead.peek(Token![fn]) {
        if !matches!(ahead.parse(), Ok(TokenTree::Ident(_) | TokenTree::Literal(_))) {
            return Err(input.error("`#[effectful]` goes on an `async fn`; in a trait or an impl, put it on each method"));
        }
    }
    let signature = input.parse()?;
    let mut body = None;
    if input.parse::<Option<Token![;]>>()?.is_none() {
        body = Some(
            braces(input.parse()?).ok_or_else(|| input.error("expected the function's body"))?,
        );
    }
    Ok(Function { attributes, visibility, signature, body })
}

/// A `$body:block` of a `macro_rules!` arrives in an invisible group.
fn braces(token: TokenTree) -> Option<Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            braces(group.stream().into_iter().next()?)
        }
        _ => None,
    }
}

pub(crate) fn expand(tokens: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut arguments =
        Arguments { row: Row::default(), mode: Mode::Once, private: Private::of(quote!(::hop)) };
    let parsed = (|input: ParseStream| arguments.parse(input, &mut errors)).parse2(tokens);
    if parsed.is_err() {
        arguments.row.variable = Some(reported_type());
    }
    let Function { mut attributes, visibility, mut signature, body } =
        match function.parse2(item.clone()) {
            Ok(function) => function,
            Err(error) => {
                errors.push(error);
                return quote!(#errors #item);
            }
        };
    if signature.asyncness.take().is_none() {
        errors.add(signature.fn_token, "an `#[effectful]` function is written `async fn`");
    }
    let is_instrument = |attribute: &mut Attribute| {
        attribute.path().segments.last().is_some_and(|last| last.ident == "instrument")
    };
    for attribute in attributes.extract_if(.., is_instrument) {
        let message = "`#[instrument]` would cover only the making of the suspension, and not its \
                       run; declare an operation such as `fn span<A>(name: &str, body: Susp<A>) -> A`";
        errors.add(attribute, message);
    }
    let prepared = signature::prepare(&mut signature, &arguments);
    let body = match (body, parsed) {
        // With the row in doubt, checking the body would only add noise.
        (body, Err(error)) => {
            errors.push(error);
            attributes.push(syn::parse_quote!(#[allow(unused_variables)]));
            body.map_or_else(|| quote!(;), |_| quote!({ ::core::unreachable!() }))
        }
        (Some(body), Ok(())) => expand_body(&body, prepared, &arguments, &mut attributes),
        (None, Ok(())) => quote!(;),
    };
    quote!(#errors #(#attributes)* #visibility #signature #body)
}

fn expand_body(
    body: &Group,
    prepared: Prepared,
    arguments: &Arguments,
    attributes: &mut Vec<Attribute>,
) -> TokenStream {
    let Arguments { row, mode, private } = arguments;
    let Prepared { output, variables, bindings, stand_ins } = prepared;
    let inner_attributes = |input: ParseStream| {
        Ok((input.call(Attribute::parse_inner)?, input.parse::<TokenStream>()?))
    };
    let (inner, tokens) =
        inner_attributes.parse2(body.stream()).unwrap_or_else(|_| (Vec::new(), body.stream()));
    attributes.extend(
        inner.into_iter().map(|attribute| Attribute { style: syn::AttrStyle::Outer, ..attribute }),
    );

    let scope = Scope::of(private, row, *mode);
    let mut rewriter = Rewriter::new(private, *mode, scope.clone());
    let future = rewriter.future(true, &[], body.span(), |rewriter| {
        let code = block_expr(block(rewriter.rewrite_code(Code::parse(tokens)), body.span()));
        let hint = output.as_ref().map(|ty| {
            let (span, private) = (generated(ty.span()), private.at(ty.span()));
            quote_spanned! {span=>
                #[allow(unreachable_code, clippy::diverging_sub_expression)]
                if false { return #private::declared::<#ty>(); }
            }
        });
        let (value, annotation) = (local("value"), output.as_ref().map(|ty| quote!(: #ty)));
        // The temporaries of the body's last expression are dropped before the arguments. In
        // the `match`, Clippy does not take a body that diverges for a sub-expression.
        let rest = quote!({
            let #value #annotation = match () { () => __hop_hole };
            #[allow(unreachable_code)]
            #value
        });
        let mut stmts = statements(quote!(#hint #bindings));
        // A state machine sees to that itself, and returns from each branch without meeting again.
        let tail = if *mode == Mode::Multi { code } else { fill(rest, [code]) };
        stmts.push(Stmt::Expr(tail, None));
        stmts
    });
    let suspension = scope.suspend(private, future, generated(body.span()));
    let code = rewriter.finish(suspension, &variables, Outside::Nothing).into_token_stream();
    let checks = row.checks(private);
    quote_spanned!(body.span()=> { #checks #stand_ins #code })
}
