//! The items of a handler.
//!
//! ```text
//! fn h<A>(s: S) handles E: A -> B { … }
//!     =>   struct __h<A>((S,));
//!          fn h<A>(s: S) -> __h<A>
//!          impl<A> Handler<Once> for __h<A> { const CLAUSES = …; fn finish(…) }
//!          impl<A> InPlaceClause<Once, hash("get")> for __h<A> { fn run(…) }
//! ```
//!
//! Each effect after the first gets a *facet*: a further handler `__Facet<__h<A>, 1>` with the same
//! types, and with the clauses for that effect.

use super::checks::Checks;
use super::clause;
use super::context::Context;
use super::parse::{Clauses, Handler, Param};
use super::tied;
use crate::attributes::{conditions, is_lint_level};
use crate::generics::phantom;
use crate::mode::Mode;
use crate::names::{Private, generated, local, operation_id};
use crate::place::Written;
use crate::row::{check_borrows, list};
use crate::tokens::{same, substitute};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{GenericParam, Generics, Type, parse_quote};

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
    let modes = Mode::set(&handler.modes, private);
    let place = Written::Handler(name).constant(private, name.span());
    let (mut checks, mut headings, mut impls) =
        (Checks::default(), TokenStream::new(), TokenStream::new());
    for index in 0..handler.effects.len() {
        let clauses = handler.clauses.iter().flat_map(|clauses| &clauses.operations);
        let ids = clauses
            .filter(|clause| clause.effect == index)
            .map(|clause| operation_id(&clause.name));
        let (covering, this) = (covering(index), facet(handler, &holder, index));
        headings.extend(quote! {
            enum #covering {}
            #(impl #private::Covers<#ids> for #covering {})*
            impl #declared #private::Serves for #this #where_clause { type Modes = #modes; #place }
        });
        for &mode in &handler.modes {
            impls.extend(implementation(private, handler, &holder, index, mode, &mut checks));
        }
    }
    let facets = (handler.effects.len() > 1).then(|| {
        quote! {
            #[allow(missing_debug_implementations, unreachable_pub, unnameable_types)]
            pub struct __Facet<__Handler, const __INDEX: ::core::primitive::usize>(__Handler);
        }
    });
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
            #facets
            #headings
            #checks
            #impls
        };
    }
}

/// The type that has the clauses for effect number `index`.
fn facet(handler: &Handler, holder: &Ident, index: usize) -> TokenStream {
    let (arguments, number) =
        (handler.generics.split_for_impl().1, Literal::usize_unsuffixed(index));
    if index == 0 {
        quote!(#holder #arguments)
    } else {
        quote!(__Facet<#holder #arguments, #number>)
    }
}

/// The type that tells which operations of effect number `index` have a clause.
fn covering(index: usize) -> Ident {
    if index == 0 { format_ident!("__Clauses") } else { format_ident!("__Clauses{index}") }
}

/// A tuple for the parameters that `resume` passes on, and one for the shared ones.
fn tuples(handler: &Handler, item: impl Fn(&Param) -> TokenStream) -> [TokenStream; 2] {
    <[_; 2]>::from(handler.split_params()).map(|params| {
        let items = params.into_iter().map(&item);
        quote_spanned!(generated(handler.params_span)=> (#(#items,)*))
    })
}

/// The associated types that say what the handler does to a row.
fn rows(private: &Private, handler: &Handler, effect: &Type) -> TokenStream {
    let Handler { effects, uses, latent, .. } = handler;
    let is_among = |labels: &[Type], label: &Type| labels.iter().any(|other| same(other, label));
    let mut site = effects.clone();
    for label in uses.labels.iter().chain(&latent.labels) {
        if !is_among(&site, label) {
            site.push(label.clone());
        }
    }
    let closed = |labels: &[Type]| list(private, labels, None);
    let needed: Vec<_> =
        latent.labels.iter().filter(|label| !is_among(effects, label)).cloned().collect();
    let further: Vec<_> = effects
        .iter()
        .filter(|other| !same(other, effect) && !handler.passes_on(other))
        .cloned()
        .collect();
    let (site, used, needed, further, tail) = (
        closed(&site),
        closed(&uses.labels),
        closed(&needed),
        closed(&further),
        uses.tail(private),
    );
    let outer = match uses.variable {
        Some(_) => uses.ty(private),
        None => list(private, &uses.labels, Some(quote!(#private::Row1<#private::Outer<'__h>>))),
    };
    let remaining = if handler.passes_on(effect) { quote!(__Whole) } else { quote!(__Rest) };
    let latent_after = if uses.labels.is_empty() && uses.variable.is_none() {
        list(private, effects, Some(quote!(__Latent)))
    } else {
        quote!(#private::Nil)
    };
    quote! {
        type Further = #further;
        type Uses = #used;
        type Latent = #needed;
        type Tail = #tail;
        type Outer<'__h> = #outer;
        type Site = #site;
        type Remaining<__Whole, __Rest> = #remaining;
        type LatentAfter<__Latent> = #latent_after;
    }
}

/// The handler of effect number `index`, in one mode.
fn implementation(
    private: &Private,
    handler: &Handler,
    holder: &Ident,
    index: usize,
    mode: Mode,
    checks: &mut Checks,
) -> TokenStream {
    let Handler { effects, input, answer, .. } = handler;
    let (effect, is_facet, this) = (&effects[index], index > 0, facet(handler, holder, index));
    let generics = generics_in(handler, mode);
    let ((declared, _, where_clause), mode_type) = (generics.split_for_impl(), mode.ty(private));
    let [owned, shared] = tuples(handler, |param| param.ty.to_token_stream());
    let context =
        Context { private, handler, mode, holder: this.clone(), generics: generics.clone() };

    let rows = rows(private, handler, effect);
    let keep = handler
        .within
        .as_ref()
        .map_or_else(|| quote!(#private::Scoped), |lifetime| quote!(#private::Kept<#lifetime>));
    let inner = is_facet.then(|| quote!(.0));
    let items = quote! {
        type Effect = #effect;
        type Input = #input;
        type Answer = #answer;
        type Params = #owned;
        type Shared = #shared;
        #rows
        type Keep = #keep;

        #[inline]
        fn into_params(self) -> (Self::Params, Self::Shared) {
            self #inner.0
        }
    };

    let never = || quote!(::core::unreachable!());
    let (clauses, implementations) = match &handler.clauses {
        Some(clauses) => table(&context, index, clauses, checks),
        None => (never(), quote!()),
    };
    // A facet has no prompt of its own type, and so never ends.
    let returning = handler.clauses.as_ref().filter(|_| !is_facet);
    let returns =
        returning.map_or_else(never, |clauses| clause::returns(&context, clauses.returns.as_ref()));
    let lint_levels = returning.iter().flat_map(|clauses| &clauses.return_lint_levels);
    let facets =
        (1..effects.len()).filter(|_| !is_facet).map(|index| facet(handler, holder, index));
    let facets = facets.rfold(quote!(()), |rest, facet| quote!((#facet, #rest)));
    let is_facet = is_facet.then(|| {
        quote!(
            const IS_FACET: ::core::primitive::bool = true;
        )
    });
    let (is_static, tied) = tied::proof(&context, effect, &quote!((#owned, #shared)));
    let (given, value, turn) = (local("params"), local("value"), local("turn"));
    let none = || quote!(::core::option::Option::None);
    let sends =
        if mode == Mode::Sendable { quote!(#private::Probe::<#answer>::SENDS) } else { none() };
    let clones =
        if mode == Mode::Multi { quote!(#private::Probe::<#answer>::CLONES) } else { none() };
    let own = quote!(<Self as #private::Handler<#mode_type>>);
    let code = quote! {
        type Facets = #facets;

        #is_facet
        const STATIC: ::core::option::Option<#private::Static<#own::Effect, (#own::Params, #own::Shared)>> = #is_static;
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
    let (span, at_params) = (generated(handler.params_span), private.at(handler.params_span));
    let code_trait = quote_spanned!(span=> #at_params::Code<#mode_type>);
    let implementation = quote! {
        impl #declared #private::Handler<#mode_type> for #this #where_clause { #items }
        impl #declared #code_trait for #this #where_clause { #code }
        #tied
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

/// The table of clauses for effect number `index`, and the implementations that it points to.
fn table(
    context: &Context,
    index: usize,
    clauses: &Clauses,
    checks: &mut Checks,
) -> (TokenStream, TokenStream) {
    let Context { private, handler, .. } = context;
    let own = clauses.operations.iter().filter(|clause| clause.effect == index);
    let (entries, implementations): (Vec<_>, TokenStream) =
        own.map(|clause| clause::operation(context, clause, checks)).unzip();
    let (span, covering) = (generated(handler.name.span()), covering(index));
    let table = if clauses.rest.is_some() && handler.passes_on(&handler.effects[index]) {
        quote_spanned!(span=> #private::Clauses::passing_on(&[#(#entries),*]))
    } else {
        let effect = context.effect_at(span);
        // A misspelt clause leaves the type of the entries unknown, and so is not also reported missing.
        let entries = quote_spanned!(span=> #private::Entries([#(#entries),*]).exhaustive::<#effect, #covering>());
        quote!(#private::Clauses::new(#entries))
    };
    let rows = [&handler.uses, &handler.latent].into_iter().filter(|_| index == 0);
    let effect = &handler.effects[index];
    let own = check_borrows(private, effect).filter(|_| !handler.passes_on(effect));
    let checks = rows.map(|row| row.checks(private)).chain(own);
    (quote!({ #(#checks)* #table }), implementations)
}
