//! The signature of an effectful function: its suspension lasts as long as all of its arguments.
//!
//! The changes depend only on how the signature is written, so a trait's method and its
//! implementations get the same ones.

use super::arguments::Arguments;
use crate::attributes::conditions;
use crate::borrowing::has_lifetime;
use crate::generics::{declare, fresh_lifetime, is_elided, lifetimes, name_elided};
use crate::mode::Mode;
use crate::multi;
use crate::names::{Private, generated};
use crate::row::Row;
use crate::tokens::contains_ident;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    FnArg, Lifetime, Pat, ReceiverKind, ReturnType, Signature, Type, WherePredicate, parse_quote,
};

pub(super) struct Prepared {
    /// Of the function's name.
    pub span: Span,
    /// The declared type of the value, unless it cannot be written in the body.
    pub output: Option<Type>,
    pub variables: Vec<Ident>,
    /// Statements that move each argument into the body, so that all are dropped as in a plain call.
    pub bindings: TokenStream,
    /// Statements that give a state machine something to capture for an argument that `#[cfg]` removes.
    pub stand_ins: TokenStream,
}

/// The lifetime of the suspension.
pub(super) fn hop() -> Lifetime {
    Lifetime::new("'hop", Span::call_site())
}

/// Names every lifetime of `signature`, and gives the type of the function's value.
pub(super) fn bound(signature: &mut Signature, private: &Private) -> Type {
    let mut output: Type = match &signature.output {
        ReturnType::Default => parse_quote!(()),
        ReturnType::Type(_, ty) if matches!(**ty, Type::Never(_)) => parse_quote!(#private::Never),
        ReturnType::Type(_, ty) => (**ty).clone(),
    };
    let lends = lifetimes(&output).iter().any(is_elided);
    if let Some(source) = bound_arguments(signature, &hop(), lends) {
        name_elided(&mut output, |_| source.clone());
    }
    declare(&mut signature.generics, &hop());
    output
}

/// Makes the types that no argument mentions outlive the suspension, and so the lifetimes of the row,
/// as a state machine may keep a local of one.
pub(super) fn bound_locals(signature: &mut Signature, row: &Row) {
    let (inputs, variable) = (&signature.inputs, &row.variable);
    let gives_self = contains_ident(signature.output.to_token_stream(), "Self")
        && signature.receiver().is_none();
    let this = gives_self.then(|| Ident::new("Self", Span::call_site()));
    let mut types: Vec<_> =
        signature.generics.type_params().map(|param| param.ident.clone()).chain(this).collect();
    types.retain(|name| !contains_ident(quote!(#inputs #variable), &name.to_string()));
    let hop = hop();
    // With the user's span, Clippy would find the parameter bounded in two places.
    types.iter_mut().for_each(|name| name.set_span(Span::call_site()));
    let bounds = types.iter().map(|name| -> WherePredicate { parse_quote!(#name: #hop) });
    let labels = &row.labels;
    let lifetimes = signature.generics.lifetimes().map(|param| &param.lifetime);
    let borrowed = lifetimes.filter(|named| has_lifetime(quote!(#(#labels)*), named));
    let bounds: Vec<_> = bounds.chain(borrowed.map(|named| parse_quote!(#named: #hop))).collect();
    signature.generics.make_where_clause().predicates.extend(bounds);
}

/// The type of a call in `mode`.
pub(super) fn suspension(
    Arguments { row, private, .. }: &Arguments,
    output: &Type,
    mode: impl ToTokens,
) -> ReturnType {
    let (hop, labels) = (hop(), row.ty(private));
    parse_quote!(-> #private::Susp<#hop, #output, #labels, #private::Nil, #mode>)
}

/// Gives each parameter of `signature` a plain name, and moves its pattern into a body of `mode`.
pub(super) fn prepare(signature: &mut Signature, output: &Type, mode: Mode) -> Prepared {
    let (variables, bindings, stand_ins) = bind_arguments(signature, mode);
    let output = Some(output.clone()).filter(|ty| !contains_ident(ty.to_token_stream(), "impl"));
    Prepared { span: signature.ident.span(), output, variables, bindings, stand_ins }
}

/// Makes every argument outlive `hop`. If the function `lends` from an argument by elision, gives
/// that argument's lifetime.
fn bound_arguments(signature: &mut Signature, hop: &Lifetime, lends: bool) -> Option<Lifetime> {
    let generics = &mut signature.generics;
    let mut bounds: Vec<WherePredicate> = Vec::new();
    let (mut of_self, mut of_others) = (None, Vec::new());
    for input in &mut signature.inputs {
        let is_receiver = matches!(input, FnArg::Receiver(_));
        let (ty, attributes) = match input {
            FnArg::Typed(typed) => (&mut *typed.ty, &typed.attrs),
            FnArg::Receiver(receiver) => match &mut receiver.kind {
                ReceiverKind::Typed(_, ty) => (&mut **ty, &receiver.attrs),
                ReceiverKind::Reference(and, lifetime, _) => {
                    let named = match lifetime.take().filter(|named| !is_elided(named)) {
                        None if !lends => hop.clone(),
                        written => {
                            let named =
                                written.unwrap_or_else(|| fresh_lifetime(generics, and.span));
                            bounds.push(parse_quote!(#named: #hop));
                            named
                        }
                    };
                    of_self = Some(lifetime.insert(named).clone());
                    continue;
                }
                _ => {
                    bounds.push(parse_quote!(Self: #hop));
                    continue;
                }
            },
        };
        // A plain reference can be shortened to `hop` itself. With no bound the lifetime stays
        // late-bound, and the function can be passed as an `impl Fn(&T) -> Susp<'_, …>`.
        if let Type::Reference(reference) = ungrouped(ty)
            && !lends
            && reference.lifetime.as_ref().is_none_or(is_elided)
        {
            reference.lifetime = Some(hop.clone());
            continue;
        }
        name_elided(ty, |span| fresh_lifetime(generics, span));
        if is_receiver {
            of_self = lifetimes(ty).pop();
        } else {
            of_others.extend(lifetimes(ty));
        }
        if contains_ident(ty.to_token_stream(), "impl") {
            let mut parts = Outliving(hop, &mut bounds);
            parts.visit_type_mut(ty);
        } else if conditions(attributes).is_empty() {
            bounds.push(parse_quote!(#ty: #hop));
        } else {
            bounds.extend(
                lifetimes(ty).iter().map(|named| -> WherePredicate { parse_quote!(#named: #hop) }),
            );
        }
    }
    generics.make_where_clause().predicates.extend(bounds);
    of_others.dedup();
    of_self.or_else(|| of_others.pop().filter(|_| of_others.is_empty()))
}

fn ungrouped(ty: &mut Type) -> &mut Type {
    match ty {
        Type::Group(group) => ungrouped(&mut group.elem),
        _ => ty,
    }
}

/// Bounds a type with `impl Trait` in it part by part, as a `where` clause cannot name the whole.
struct Outliving<'a>(&'a Lifetime, &'a mut Vec<WherePredicate>);

impl VisitMut for Outliving<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let hop = self.0;
        if let Type::ImplTrait(opaque) = ty {
            // The bound goes first, where it cannot be read as part of `Fn() -> T`.
            opaque.bounds.insert(0, syn::TypeParamBound::Lifetime(hop.clone()));
        } else if contains_ident(ty.to_token_stream(), "impl") {
            visit_mut::visit_type_mut(self, ty);
        } else {
            self.1.push(parse_quote!(#ty: #hop));
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        visit_mut::visit_type_reference_mut(self, reference);
        if let inner @ Type::ImplTrait(_) = &*reference.elem {
            *reference.elem = parse_quote!((#inner));
        }
    }

    fn visit_lifetime_mut(&mut self, named: &mut Lifetime) {
        let hop = self.0;
        self.1.push(parse_quote!(#named: #hop));
    }
}

fn bind_arguments(signature: &mut Signature, mode: Mode) -> (Vec<Ident>, TokenStream, TokenStream) {
    let (mut variables, mut bindings) = (Vec::new(), TokenStream::new());
    let mut stand_ins = TokenStream::new();
    let function_name = signature.ident.span();
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        let typed = match input {
            FnArg::Typed(typed) => typed,
            FnArg::Receiver(receiver) => {
                let this = receiver.self_token;
                // A state machine copies a `&self` like any name from outside, and need not rename it.
                if mode != Mode::Multi
                    || !matches!(receiver.kind, ReceiverKind::Reference(_, _, None))
                {
                    variables.push(this.into());
                }
                // A state machine could not keep a `&mut`, and has no need to keep any reference.
                if mode != Mode::Multi || !matches!(receiver.kind, ReceiverKind::Reference(..)) {
                    bindings.extend(quote!(let _ = &#this;));
                }
                if mode == Mode::Multi && receiver.mutability.is_some() {
                    // The state machine changes a variable of its own.
                    receiver.attrs.push(parse_quote!(#[allow(unused_mut)]));
                }
                continue;
            }
        };
        let (attributes, span) = (&typed.attrs, generated(typed.pat.span()));
        let name = match &*typed.pat {
            Pat::Ident(plain) if plain.by_ref.is_none() && plain.subpat.is_none() => {
                plain.ident.clone()
            }
            _ => {
                // A deferred body is another expansion, which could not see a hygienic name.
                let whole = Ident::new(&format!("__hop_argument{index}"), function_name);
                bindings
                    .extend(quote!(#(#attributes)* #[allow(unused_mut, unused_variables)] let mut #whole = #whole;));
                whole
            }
        };
        let pattern = std::mem::replace(&mut *typed.pat, parse_quote!(#name));
        if !matches!(pattern, Pat::Wild(_)) {
            bindings.extend(quote_spanned!(span=> #(#attributes)* let #pattern = #name;));
        }
        if mode == Mode::Multi {
            stand_ins.extend(multi::stand_in(&name, attributes));
        }
        typed.attrs.retain(|attribute| !attribute.path().is_ident("expect"));
        variables.push(name);
    }
    (variables, bindings, stand_ins)
}
