//! The items of a handler.
//!
//! ```text
//! fn h<A>(s: S) handles E: A -> B { … }
//!     =>   struct __h<A>((S,));
//!          fn h<A>(s: S) -> __h<A>
//!          impl<A> Handler<Once> for __h<A> { const CLAUSES = …; fn finish(…) }
//!          impl<A> InPlaceClause<Once, hash("get")> for __h<A> { fn run(…) }
//! ```

use super::checks::Checks;
use super::clause;
use super::context::Context;
use super::parse::{Clauses, Handler, Param};
use crate::attributes::{conditions, is_lint_level};
use crate::generics::{lifetimes, phantom};
use crate::mode::Mode;
use crate::names::{Private, generated, local, operation_id};
use crate::place::Written;
use crate::row::list;
use crate::tokens::{contains_ident, is_mentioned, same, substitute};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{GenericParam, Generics, Type, TypeParamBound, WherePredicate, parse_quote};

pub(super) fn handler(private: &Private, handler: &Handler) -> TokenStream {
    let Handler { attributes, visibility, name, generics, params, .. } = handler;
    let holder = format_ident!("__{}", name, span = generated(name.span()));
    let (declared, arguments, where_clause) = generics.split_for_impl();
    let inputs =
        params.iter().filter(|param| param.implicit.is_none()).map(|Param { name, ty, .. }| {
            let name = &name.ident;
            quote!(#name: #ty)
        });
    let types = tuples(handler, |param| param.ty.to_token_stream());
    let values = tuples(handler, |Param { name, implicit, .. }| {
        implicit.as_ref().map_or_else(|| name.ident.to_token_stream(), ToTokens::to_token_stream)
    });
    let ([owned, shared], [owned_values, shared_values]) = (types, values);
    let (conditions, marker) = (conditions(attributes), phantom(generics));
    let lints = attributes.iter().filter(|attribute| is_lint_level(attribute));
    let clauses = || handler.clauses.iter().flat_map(|clauses| &clauses.operations);
    let ids = clauses().map(|clause| operation_id(&clause.name));
    let modes = Mode::set(&handler.modes, private);
    let place = Written::Handler(name).constant(private, name.span());
    let mut checks = Checks::default();
    let in_mode = |&mode| implementation(private, handler, &holder, mode, &mut checks);
    let impls: TokenStream = handler.modes.iter().map(in_mode).collect();
    quote! {
        #conditions
        #[doc(hidden)]
        #[must_use = "a handler does nothing unless it is given to `.handle`"]
        #[allow(non_camel_case_types, missing_debug_implementations, missing_copy_implementations, dead_code)]
        #visibility struct #holder #declared ((#owned, #shared), #marker) #where_clause;

        #(#attributes)*
        #[inline]
        #visibility fn #name #declared (#(#inputs),*) -> #holder #arguments #where_clause {
            #holder((#owned_values, #shared_values), ::core::marker::PhantomData)
        }

        #conditions
        #(#lints)*
        const _: () = {
            enum __Clauses {}
            #(impl #private::Covers<#ids> for __Clauses {})*
            impl #declared #private::Serves for #holder #arguments #where_clause { type Modes = #modes; #place }
            #checks
            #impls
        };
    }
}

/// A tuple for the parameters that `resume` passes on, and one for the shared ones.
fn tuples(handler: &Handler, item: impl Fn(&Param) -> TokenStream) -> [TokenStream; 2] {
    <[_; 2]>::from(handler.split_params()).map(|params| {
        let items = params.into_iter().map(&item);
        quote_spanned!(generated(handler.params_span)=> (#(#items,)*))
    })
}

fn implementation(
    private: &Private,
    handler: &Handler,
    holder: &Ident,
    mode: Mode,
    checks: &mut Checks,
) -> TokenStream {
    let Handler { effect, input, answer, uses, latent, .. } = handler;
    let generics = generics_in(handler, mode);
    let (declared, _, where_clause) = generics.split_for_impl();
    let (arguments, mode_type) = (handler.generics.split_for_impl().1, mode.ty(private));
    let [owned, shared] = tuples(handler, |param| param.ty.to_token_stream());

    let mut site = vec![effect.clone()];
    for label in uses.labels.iter().chain(&latent.labels) {
        if !site.iter().any(|earlier| same(earlier, label)) {
            site.push(label.clone());
        }
    }
    let nil = quote!(#private::Nil);
    let closed = |labels: &[Type]| list(private, labels, None);
    let needed: Vec<_> =
        latent.labels.iter().filter(|label| !same(label, effect)).cloned().collect();
    let (site, used, needed, tail) =
        (closed(&site), closed(&uses.labels), closed(&needed), uses.tail(private));
    let outer = match uses.variable {
        Some(_) => uses.ty(private),
        None => list(private, &uses.labels, Some(quote!(#private::Row1<#private::Outer<'__h>>))),
    };
    let remaining = if uses.labels.iter().any(|label| same(label, effect)) {
        quote!(__Whole)
    } else {
        quote!(__Rest)
    };
    let performs = !uses.labels.is_empty() || uses.variable.is_some();
    let latent_after = if performs { nil } else { quote!(#private::Cons<#effect, __Latent>) };
    let keep = handler
        .within
        .as_ref()
        .map_or_else(|| quote!(#private::Scoped), |lifetime| quote!(#private::Kept<#lifetime>));
    let is_static =
        if owns_parameters(handler) { quote!(Some(#private::Static::PROOF)) } else { quote!(None) };
    let context = Context {
        private,
        handler,
        mode,
        holder: quote!(#holder #arguments),
        generics: generics.clone(),
    };
    let ((clauses, implementations), returns) = match &handler.clauses {
        Some(clauses) => {
            (table(&context, clauses, checks), clause::returns(&context, clauses.returns.as_ref()))
        }
        None => ((quote!(::core::unreachable!()), quote!()), quote!(::core::unreachable!())),
    };
    let lint_levels = handler.clauses.iter().flat_map(|clauses| &clauses.return_lint_levels);
    let (given, value, turn) = (local("params"), local("value"), local("turn"));

    let header =
        quote!(impl #declared #private::Handler<#mode_type> for #holder #arguments #where_clause);
    let items = quote! {
        type Effect = #effect;
        type Input = #input;
        type Answer = #answer;
        type Params = #owned;
        type Shared = #shared;
        type Uses = #used;
        type Latent = #needed;
        type Tail = #tail;
        type Outer<'__h> = #outer;
        type Site = #site;
        type Remaining<__Whole, __Rest> = #remaining;
        type LatentAfter<__Latent> = #latent_after;
        type Keep = #keep;

        #[inline]
        fn into_params(self) -> (Self::Params, Self::Shared) {
            self.0
        }
    };
    let none = || quote!(::core::option::Option::None);
    let sends =
        if mode == Mode::Sendable { quote!(#private::Probe::<#answer>::SENDS) } else { none() };
    let clones =
        if mode == Mode::Multi { quote!(#private::Probe::<#answer>::CLONES) } else { none() };
    let own = quote!(<Self as #private::Handler<#mode_type>>);
    let code = quote! {
        type Facets = ();

        const STATIC: ::core::option::Option<#private::Static<#own::Effect, (#own::Params, #own::Shared)>> = ::core::option::Option::#is_static;
        const COPIES: ::core::option::Option<#private::Copies<#own::Params>> = {
            #[allow(unused_imports)]
            use #private::Unable as _;
            #private::Probe::<#own::Params>::COPIES
        };
        const ANSWER: #private::Abilities<#own::Answer> = {
            #[allow(unused_imports)]
            use #private::Unable as _;
            #private::Abilities::new(#sends, #clones)
        };
        const CLAUSES: #private::Clauses<Self, #mode_type> = #clauses;

        #[inline]
        #(#lint_levels)*
        fn finish<'the_answer>(#given: (#own::Params, #own::Shared), #value: #own::Input, #turn: #private::Ending<'the_answer, Self, #mode_type>)
            -> #private::Lowered<'the_answer, #own::Answer, #mode_type>
        where
            Self: 'the_answer,
        {
            #returns
        }
    };
    // A parameter that does not fit the mode is reported here.
    let holder_at_params = Ident::new(&holder.to_string(), generated(handler.params_span));
    let implementation = quote! {
        #header { #items }
        impl #declared #private::Code<#mode_type> for #holder_at_params #arguments #where_clause { #code }
        #implementations
    };
    match &handler.mode_param {
        Some(param) => substitute(implementation, &param.to_string(), &mode_type),
        None => implementation,
    }
}

/// Like a derive, a mode adds its bound to the type parameters. Rows need none.
fn generics_in(handler: &Handler, mode: Mode) -> Generics {
    let mut generics = handler.generics.clone();
    let is_mode = |param: &GenericParam| matches!(param, GenericParam::Type(ty) if Some(&ty.ident) == handler.mode_param.as_ref());
    generics.params = generics.params.into_iter().filter(|param| !is_mode(param)).collect();
    if let Some(bound) = mode.bound() {
        let is_row = |name: &Ident| {
            handler.uses.variable.as_ref().is_some_and(|variable| same(variable, name))
        };
        for param in generics.type_params_mut().filter(|param| !is_row(&param.ident)) {
            param.bounds.push(parse_quote!(#bound));
        }
    }
    generics
}

/// Whether the signature shows that the parameters borrow nothing. The runtime checks the claim.
fn owns_parameters(Handler { generics, params, .. }: &Handler) -> bool {
    let is_static = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Lifetime(lifetime) if lifetime.ident == "static");
    let in_where_clause = |name: &Ident| {
        generics.where_clause.iter().flat_map(|clause| &clause.predicates).any(|predicate| {
            matches!(predicate, WherePredicate::Type(ty) if same(&ty.bounded_ty, name) && ty.bounds.iter().any(is_static))
        })
    };
    params.iter().all(|Param { ty, .. }| {
        let mut types = generics.type_params().filter(|param| is_mentioned(ty, &param.ident));
        lifetimes(ty).iter().all(|lifetime| lifetime.ident == "static")
            && !generics.lifetimes().any(|param| {
                contains_ident(ty.to_token_stream(), &param.lifetime.ident.to_string())
            })
            && types
                .all(|param| param.bounds.iter().any(is_static) || in_where_clause(&param.ident))
    })
}

/// The table of clauses, and the implementations that it points to.
fn table(context: &Context, clauses: &Clauses, checks: &mut Checks) -> (TokenStream, TokenStream) {
    let Context { private, handler, .. } = context;
    let (entries, implementations): (Vec<_>, TokenStream) =
        clauses.operations.iter().map(|clause| clause::operation(context, clause, checks)).unzip();
    let span = generated(handler.name.span());
    let (effect, uses, latent) =
        (context.effect_at(span), handler.uses.checks(private), handler.latent.checks(private));
    // A misspelt clause leaves the type of the entries unknown, and so is not also reported missing.
    let entries = quote_spanned!(span=> #private::Entries([#(#entries),*]).exhaustive::<#effect, __Clauses>());
    (quote!({ #uses #latent #private::Clauses::new(#entries) }), implementations)
}
