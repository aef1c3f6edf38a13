//! One clause, as a function that is generic in its call site.

use super::checks::Checks;
use super::closed;
use super::context::Context;
use super::forward::Passing;
use super::parse::Clause;
use super::translate::Translation;
use crate::body::bindings;
use crate::mode::Mode;
use crate::names::{generated, local, local_at, operation_id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Pat};

fn variables(patterns: &[Pat]) -> Vec<Ident> {
    patterns.iter().flat_map(bindings).map(|binding| binding.ident).collect()
}

/// The clause's entry in the handler's table, and its trait implementation.
pub(super) fn operation(
    context: &Context,
    clause: &Clause,
    checks: &mut Checks,
) -> (TokenStream, TokenStream) {
    let Clause { lint_levels, name, patterns, .. } = clause;
    let Context { private, generics, holder, .. } = context;
    let k = clause.k.as_ref().map_or_else(|| local("k"), |k| k.ident.clone());
    let (params, arguments, turn, captured) =
        (local("params"), local("arguments"), local("turn"), local("captured"));
    let mut translation = Translation::new(context, k.clone(), patterns, clause.body.span());
    // The clones of shared parameters would be dropped sooner.
    translation.passing =
        Passing::of(name, patterns).filter(|_| context.handler.split_params().1.is_empty());
    let mut body = clause.body.clone();
    let mut patterns = patterns.clone();
    let (kind, method, source, last_param, body) = if translation.runs_in_place(&mut body) {
        ("InPlace", "in_place", quote!(#turn.in_place()), None, translation.in_place(body))
    } else {
        closed::isolate(private, clause.k.as_ref(), &mut patterns, &mut body);
        (
            "Capturing",
            "capturing",
            quote!(#turn.continuation(#captured)),
            Some(&captured),
            translation.capturing(body),
        )
    };
    let binding = clause.k.as_ref().map_or_else(|| k.to_token_stream(), ToTokens::to_token_stream);
    let opened = quote!(#arguments.open(#turn.opener()));
    let opened = checks.arguments(context, clause, &translation.late_uses, opened);
    let setup = quote! {
        let #binding = #source;
        let (#(#patterns,)*) = #opened;
    };
    let known = variables(&patterns).into_iter().chain([k]).collect();
    let code = translation.finish(context, &turn, &setup, body, known);

    let (id, span, mode) = (operation_id(name), generated(name.span()), context.mode.ty(private));
    let (effect, named) = (context.effect_at(span), checks.operation(context, name));
    let (count, at_name) = (Literal::usize_unsuffixed(patterns.len()), private.at(span));
    let heading = quote_spanned!(span=> #named.arity::<#effect, #at_name::Count<#count>>());
    let (constructor, run, invocation) = (
        format_ident!("{method}"),
        format_ident!("run_{method}", span = span),
        format_ident!("{kind}Invocation"),
    );
    let (implemented, overlap) = if context.mode == Mode::Multi {
        let name = format_ident!("{kind}MultiClause");
        (quote!(#name<#id>), Some(quote!('the_answer)))
    } else {
        let name = format_ident!("{kind}Clause");
        (quote!(#name<#mode, #id>), None)
    };
    let (declared, _, where_clause) = generics.split_for_impl();
    let call = local_at("invocation", span);
    // A lifetime error shows these names, and points at where they are declared.
    let lifetimes = quote_spanned!(span=> 'the_argument: 'the_call_site, 'the_call_site: #overlap, 'the_answer: 'the_call_site);
    let probe = local("probe");
    let sends = if context.mode == Mode::Sendable {
        quote!(|#probe| { #[allow(unused_imports)] use #private::Unable as _; (#probe.0.sends(), #probe.1.sends()) })
    } else {
        quote!(|_| (::core::option::Option::None, ::core::option::Option::None))
    };
    // The machine calls a capturing clause from two places, of which one is rare.
    let inline = (method == "capturing").then(|| quote!(#[inline(always)]));
    let run = quote_spanned!(span=> #heading.#run::<Self, #mode, _>(#call, #sends, #inline move |#params, #arguments, #turn, #last_param| #code));
    let implementation = quote! {
        impl #declared #private::#implemented for #holder #where_clause {
            #[inline(always)]
            #(#lint_levels)*
            fn run<#lifetimes, __Invocation>(#call: __Invocation) -> __Invocation::Done
            where
                __Invocation: #private::#invocation<'the_argument, 'the_call_site, 'the_answer, Self, #mode, #id>,
                Self: 'the_answer,
            {
                #run
            }
        }
    };
    (quote!(#named.#constructor::<Self, #mode>()), implementation)
}

pub(super) fn returns(context: &Context, clause: Option<&(Pat, Expr)>) -> TokenStream {
    let Some((pattern, body)) = clause else {
        let span = context.handler.answer.span();
        let (params, turn, value) = (local("params"), local("turn"), local_at("value", span));
        // The parameters go first, so that the value is dropped too if that panics.
        return quote_spanned! {generated(span)=>
            { let _dropped = #params; }
            #turn.answers().unchanged(#value)
        };
    };
    let mut translation = Translation::new(context, local("k"), &[], body.span());
    let body = translation.returning(body.clone());
    let (known, value) = (variables(std::slice::from_ref(pattern)), local("value"));
    translation.finish(context, &local("turn"), &quote!(let (#pattern,) = (#value,);), body, known)
}
