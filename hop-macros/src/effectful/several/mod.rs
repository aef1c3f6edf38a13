//! A function that lists several modes. It has a body for each, and its call only holds the arguments.
//!
//! A free function with type parameters gets a type, whose `impl` for a mode has that mode's bounds:
//!
//! ```text
//! async fn f<T>(x: T) -> T { BODY }
//!     =>   struct BodiesOf_f<Row, T>;
//!          impl<T: Clone> Body<Multi, (T,), T> for BodiesOf_f<ROW, T> { fn start(self, (x,)) { susp!(multi => BODY) } }
//!          fn f<T>(x: T) -> Modal<T, ROW, Called<(T,), BodiesOf_f<ROW, T>>>
//! ```
//!
//! No type can be declared beside a method, nor see `Self` from inside it. So any other function has
//! a closure for each mode, and its type parameters have the bounds of all its modes:
//!
//! ```text
//! async fn f(&self) -> T { BODY }
//!     =>   fn f(&self) -> Modal<T, ROW, Called<(&Self,), impl Body<Once, …> + Body<Multi, …>>>
//! ```
//!
//! With `M in …`, the arguments tell the mode, so the call is a `Susp` of the mode `M`.

mod bodies;
mod prepare;

use super::arguments::Arguments;
use super::body::Body;
use super::signature::{self, hop};
use crate::attributes::conditions;
use crate::errors::{Errors, reported_type};
use crate::mode::Mode;
use crate::names::{generated, local};
use crate::tokens::contains_ident;
use bodies::Bodies;
use prepare::{add_bound, check, is_row, name_anonymous, name_lifetimes, outlive, share};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Attribute, FnArg, Signature, Type, Visibility, parse_quote};

pub(super) struct Function {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    pub body: Option<Body>,
}

pub(super) fn expand(
    function: Function,
    arguments: &Arguments,
    errors: &mut Errors,
) -> TokenStream {
    let Function { attributes, visibility, mut signature, mut body } = function;
    let Arguments { row, modes, mode_param, private, .. } = arguments;
    name_anonymous(&mut signature);
    let output = signature::bound(&mut signature, private);
    name_lifetimes(&mut signature);
    outlive(&mut signature.generics);
    let items = body.as_mut().map(|body| share(body, signature.receiver().is_some()));
    let is_method = signature.receiver().is_some()
        || body.as_ref().is_none_or(|Body { tokens, wrapper, .. }| {
            let (labels, variable, clause) =
                (&row.labels, &row.variable, &signature.generics.where_clause);
            contains_ident(
                quote!(#(#labels)* #variable #signature #clause #tokens #wrapper),
                "Self",
            )
        });
    let has_type = !is_method
        && signature.generics.type_params().any(|param| !is_row(&param.ident, arguments));
    if let Err(error) = check(&signature, &output, arguments, has_type) {
        errors.push(error);
        let mode = mode_param.as_ref().map_or_else(|| modes[0].ty(private), |param| quote!(#param));
        // No body could give an `impl Trait` its type.
        let output = if contains_ident(quote!(#output), "impl") { reported_type() } else { output };
        signature.output = signature::suspension(arguments, &output, mode);
        let body = body.map_or_else(|| quote!(;), |_| quote!({ ::core::unreachable!() }));
        return quote!(#(#attributes)* #[allow(unused)] #visibility #signature #body);
    }

    let bodies = Bodies::new(arguments, &signature, output);
    let (hop, Bodies { tuple, output, .. }) = (hop(), &bodies);
    let names = forward(&mut signature, output);
    let (mut beside, source, value);
    if let (true, Some(body)) = (has_type, &body) {
        let name =
            format_ident!("BodiesOf_{}", signature.ident, span = generated(signature.ident.span()));
        (source, beside) = bodies.as_type(&name, &visibility);
        let (conditions, impls) = (conditions(&attributes), bodies.as_impls(&name, &source, body));
        beside = quote!(#conditions #beside);
        let marker = local("bodies");
        let call = match mode_param {
            Some(mode) => {
                let starts = quote!(#private::Body<#hop, #mode, #tuple, #output>);
                signature
                    .generics
                    .make_where_clause()
                    .predicates
                    .push(parse_quote!(#source: #starts));
                quote!(#private::with_row(#marker.row, <#source as #starts>::start(#marker, #names)))
            }
            None => quote!(#private::modal(#marker.row, #names, #marker)),
        };
        value = quote!(#items #impls let #marker = <#source as ::core::default::Default>::default(); #call);
    } else {
        modes.iter().for_each(|&mode| add_bound(&mut signature.generics, arguments, mode));
        let starts = modes.iter().map(|mode| mode.ty(private));
        (beside, source) =
            (quote!(), quote!(impl #hop #(+ #private::Body<#hop, #starts, #tuple, #output>)*));
        let closures = body.as_ref().map(|body| bodies.as_closures(body, &names));
        value = quote!(#items #closures);
    }

    let set = Mode::set(modes, private);
    signature.output = if let Some(mode) = mode_param {
        let predicates = &mut signature.generics.make_where_clause().predicates;
        predicates.push(parse_quote!(#mode: #private::Mode));
        predicates.extend(
            (!has_type)
                .then(|| -> syn::WherePredicate { parse_quote!(#set: #private::Lists<#mode>) }),
        );
        signature::suspension(arguments, output, mode)
    } else {
        let labels = row.ty(private);
        parse_quote!(-> #private::Modal<#hop, #output, #labels, #private::Nil, #set, #private::Called<#tuple, #source>>)
    };
    let body = body.map_or_else(|| quote!(;), |body| quote_spanned!(body.span=> { #value }));
    quote! {
        #beside
        #(#attributes)*
        #[allow(clippy::type_complexity, clippy::multiple_bound_locations, clippy::trait_duplication_in_bounds)]
        #visibility #signature #body
    }
}

/// Gives each parameter a plain name, and the tuple of those names.
fn forward(signature: &mut Signature, output: &Type) -> TokenStream {
    let names = signature::prepare(signature, output, Mode::Once).variables;
    if let Some(FnArg::Receiver(receiver)) = signature.inputs.first_mut() {
        receiver.mutability = None;
    }
    quote!((#(#names,)*))
}
