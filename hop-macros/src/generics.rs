//! Work on generic parameters and lifetimes that several macros share.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericParam, Generics, Lifetime, LifetimeParam, Type};

/// Visits the lifetimes of a type that belong to its signature, and fills in the elided ones.
/// Those of `Fn(&T)` and `fn(&T)` are the function type's own.
struct Lifetimes<F>(F);

impl<F: FnMut(&mut Lifetime)> VisitMut for Lifetimes<F> {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| Lifetime::new("'_", reference.and_token.span));
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        self.0(lifetime);
    }

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }

    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

pub(crate) fn is_elided(lifetime: &Lifetime) -> bool {
    lifetime.ident == "_"
}

/// Replaces each elided lifetime of `ty` by what `name` gives.
pub(crate) fn name_elided(ty: &mut Type, mut name: impl FnMut(Span) -> Lifetime) {
    let rename = |lifetime: &mut Lifetime| {
        if is_elided(lifetime) {
            *lifetime = name(lifetime.span());
        }
    };
    Lifetimes(rename).visit_type_mut(ty);
}

/// The lifetimes of `ty`, elided ones as `'_`.
pub(crate) fn lifetimes(ty: &Type) -> Vec<Lifetime> {
    let mut found = Vec::new();
    Lifetimes(|lifetime: &mut Lifetime| found.push(lifetime.clone()))
        .visit_type_mut(&mut ty.clone());
    found
}

/// Adds a lifetime parameter after those that are there.
pub(crate) fn declare(generics: &mut Generics, lifetime: &Lifetime) {
    let position = generics.lifetimes().count();
    generics.params.insert(position, GenericParam::Lifetime(LifetimeParam::new(lifetime.clone())));
}

/// Declares a new lifetime parameter, to stand for an elided one at `span`.
pub(crate) fn fresh_lifetime(generics: &mut Generics, span: Span) -> Lifetime {
    let name = format!("'elided{}", generics.lifetimes().count());
    let lifetime = Lifetime::new(&name, crate::names::generated(span));
    declare(generics, &lifetime);
    lifetime
}

/// A parameter as the argument that names it.
pub(crate) fn argument(param: &GenericParam) -> TokenStream {
    match param {
        GenericParam::Type(syn::TypeParam { ident, .. })
        | GenericParam::Const(syn::ConstParam { ident, .. }) => quote!(#ident),
        GenericParam::Lifetime(LifetimeParam { lifetime, .. }) => quote!(#lifetime),
    }
}

/// A type that uses every parameter, and is invariant in each.
pub(crate) fn phantom(generics: &Generics) -> TokenStream {
    let used = generics.params.iter().filter_map(|param| match param {
        GenericParam::Lifetime(LifetimeParam { lifetime, .. }) => Some(quote!(&#lifetime ())),
        GenericParam::Type(syn::TypeParam { ident, .. }) => Some(quote!(*const #ident)),
        GenericParam::Const(_) => None,
    });
    let used = quote!((#(#used,)*));
    quote!(::core::marker::PhantomData<fn(#used) -> #used>)
}

/// `ty` without the parentheses and invisible groups around it.
pub(crate) fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(inner) => bare(&inner.elem),
        Type::Paren(inner) => bare(&inner.elem),
        _ => ty,
    }
}
