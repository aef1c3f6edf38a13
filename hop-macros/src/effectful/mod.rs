//! `#[effectful(ROW; MODE)]`. For more than one mode, see [`several`].
//!
//! ```text
//! async fn f(x: &str) -> T { BODY }
//!     =>   fn f<'hop>(x: &'hop str) -> Susp<'hop, T, ROW> { susp!(move in ROW => { let x = x; BODY }) }
//! ```

mod arguments;
mod body;
mod deferred;
mod instrument;
mod several;
mod signature;

use crate::errors::{Errors, reported_type};
use crate::mode::Mode;
use crate::written;
use arguments::Arguments;
use body::Body;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Signature, Token, Visibility};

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
    let Ok(Function { attributes, visibility, signature, body: Some(body) }) =
        function.parse2(item.clone())
    else {
        return expand_now(tokens, item);
    };
    // The expansion reports any mistake in the arguments.
    let mut arguments = Arguments::default();
    _ = (|input: ParseStream| arguments.parse(input, &mut Errors::default()))
        .parse2(tokens.clone());
    let parts = (&visibility, &signature, &body);
    if let Some(function) = instrument::hand_over(&attributes, parts, &arguments, &tokens) {
        return function;
    }
    let expansion = expand_now(tokens.clone(), item);
    if attributes.iter().any(deferred::may_rewrite) {
        deferred::defer(
            expansion,
            &arguments.private,
            &tokens,
            &quote!(#visibility #signature #body),
        )
    } else {
        expansion
    }
}

/// Expands what [`deferred::defer`] wrote.
pub(crate) fn expand_body(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    match tokens.next() {
        Some(TokenTree::Group(arguments)) => {
            deferred::body(expand_now(arguments.stream(), tokens.collect()))
        }
        _ => quote!(::core::compile_error!(
            "an attribute below `#[effectful]` has damaged the body; put it above"
        )),
    }
}

fn expand_now(tokens: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut arguments = Arguments::default();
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
    // Without documentation, a method that implements a trait's shows that of the trait.
    if written::is_documented(&attributes)
        || body.is_none()
        || !matches!(visibility, Visibility::Inherited)
    {
        let mut lines = vec![arguments.written()];
        lines.extend(written::signature(&visibility, &signature));
        written::document(&mut attributes, &lines);
    }
    if signature.asyncness.take().is_none() {
        errors.add(signature.fn_token, "an `#[effectful]` function is written `async fn`");
    }
    instrument::refuse(&mut attributes, &arguments, &mut errors);
    let body = body.map(|body| match &arguments.instrumented {
        Some(inner) => Body { wrapper: Some(body.stream()), ..Body::parse(inner, &mut attributes) },
        None => Body::parse(&body, &mut attributes),
    });
    let is_understood = parsed.map_err(|error| errors.push(error)).is_ok();
    let Some(mode) = arguments.only_mode() else {
        let function = several::Function { attributes, visibility, signature, body };
        let items = several::expand(function, &arguments, &mut errors);
        return quote!(#errors #items);
    };
    let output = signature::bound(&mut signature, &arguments.private);
    if mode == Mode::Multi {
        signature::bound_locals(&mut signature, &arguments.row);
    }
    signature.output = signature::suspension(&arguments, &output, mode.ty(&arguments.private));
    let prepared = signature::prepare(&mut signature, &output, mode);
    let body = match body {
        Some(body) if is_understood => {
            let span = body.span;
            let code = body.suspension(prepared, &arguments, mode);
            quote_spanned!(span=> { #code })
        }
        // With the row in doubt, checking the body would only add noise.
        Some(_) => {
            attributes.push(syn::parse_quote!(#[allow(unused_variables)]));
            quote!({ ::core::unreachable!() })
        }
        None => quote!(;),
    };
    quote!(#errors #(#attributes)* #visibility #signature #body)
}
