//! Showing that a handler's parameters borrow nothing but what its effect does.
//!
//! A kept continuation that has the effect in its row keeps those borrows alive. It can then hold what
//! the handler resumed with, beyond the handler's end.

use super::context::Context;
use super::parse::{Handler, Param};
use crate::borrowing::has_lifetime;
use crate::generics::lifetimes;
use crate::tokens::{is_mentioned, same};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Type, TypeParamBound, WherePredicate};

/// The value of `Code::STATIC`, and the item that has the compiler check it.
pub(super) fn proof(
    context: &Context,
    effect: &Type,
    params: &TokenStream,
) -> (TokenStream, TokenStream) {
    let Context { private, handler, holder, generics, .. } = context;
    if !is_tied(handler, effect) {
        return (quote!(::core::option::Option::None), quote!());
    }
    if !handler.borrowing.is_in(params) {
        return (quote!(::core::option::Option::Some(#private::Static::PROOF)), quote!());
    }
    let ((declared, _, where_clause), mode) = (generics.split_for_impl(), context.mode.ty(private));
    let item = quote! {
        impl #declared #private::Tied<#effect, #params, #mode> for #holder #where_clause {
            fn prove<'__effect>() -> #private::Outlives<'__effect, #params> where #effect: '__effect {
                #private::Outlives::PROOF
            }
        }
    };
    (quote!(::core::option::Option::Some(#private::Static::by::<Self, #mode>())), item)
}

/// Whether the signature shows it.
fn is_tied(Handler { generics, params, borrowing, .. }: &Handler, effect: &Type) -> bool {
    let tied = borrowing.tied_to(effect);
    let is_static = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Lifetime(lifetime) if lifetime.ident == "static");
    let in_where_clause = |name: &Ident| {
        generics.where_clause.iter().flat_map(|clause| &clause.predicates).any(|predicate| {
            matches!(predicate, WherePredicate::Type(ty) if (same(&ty.bounded_ty, name) || same(&ty.bounded_ty, quote!((#name,)))) && ty.bounds.iter().any(is_static))
        })
    };
    params.iter().all(|Param { ty, .. }| {
        let declared = generics.lifetimes().map(|param| param.lifetime.clone());
        let in_macros = declared.filter(|lifetime| has_lifetime(ty.to_token_stream(), lifetime));
        let mut lifetimes = lifetimes(ty).into_iter().chain(in_macros);
        let mut types = generics.type_params().filter(|param| is_mentioned(ty, &param.ident));
        lifetimes.all(|lifetime| lifetime.ident == "static" || tied.has_lifetime(&lifetime))
            && types.all(|param| {
                param.bounds.iter().any(is_static)
                    || in_where_clause(&param.ident)
                    || tied.is_marked(&param.ident)
            })
    })
}
