//! Types that rustc would fill in anew wherever a body spells them.
//!
//! If a suspension and its code had different rows, that code could pass a short borrow to a handler of
//! a long one. Two spellings may differ in what rustc infers, or through an item of the body that shadows
//! a name. So both get their row from one variable.
//!
//! A `susp!` without a row spells that of its body again, and must then fit where it is awaited. The
//! cast in a method with a parameter for its mode trusts two spellings. For these:
//!
//! | What is left open | What keeps the two alike |
//! |---|---|
//! | the lifetime of a trait object | [`pin_objects`] writes it |
//! | `&T` or `'_` | a block spells its row once, and a function is refused |
//! | `_`, or whatever a macro gives | the same, for a function of several modes |
//! | a lifetime that a function's path leaves out | rustc refuses [`no_elision`] |
//! | a trait object without `dyn`, or in another macro named `Row` | the cast spells its types [`plainly`] |

use crate::generics::{is_elided, lifetimes};
use crate::names::{Private, generated};
use crate::tokens::{is_punct, regroup};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{PathArguments, Type, TypeParamBound, parse_quote};

/// Gives each trait object the `'static` that it has outside a body. One behind a reference has that
/// reference's lifetime everywhere.
pub(crate) fn pin_objects(ty: &mut Type) {
    struct Pin {
        is_referent: bool,
    }

    impl VisitMut for Pin {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            let was_referent = self.is_referent;
            if !matches!(ty, Type::Paren(_) | Type::Group(_)) {
                self.is_referent = matches!(ty, Type::Reference(_));
            }
            visit_mut::visit_type_mut(self, ty);
            self.is_referent = was_referent;
            if let Type::Ptr(pointer) = ty
                && let object @ Type::TraitObject(_) = &*pointer.elem
            {
                *pointer.elem = parse_quote!((#object));
            }
            let Type::TraitObject(syn::TypeTraitObject { bounds, .. }) = ty else { return };
            if !was_referent
                && !bounds.iter().any(|bound| matches!(bound, TypeParamBound::Lifetime(_)))
            {
                // After `Fn() -> T` it could be read as part of `T`.
                let is_call = |bound: &TypeParamBound| {
                    matches!(bound, TypeParamBound::Trait(named)
                    if named.path.segments.iter().any(|part| matches!(part.arguments, PathArguments::Parenthesized(_))))
                };
                let place = if bounds.last().is_some_and(is_call) { 0 } else { bounds.len() };
                bounds.insert(place, parse_quote!('static));
            }
        }

        fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
    }

    Pin { is_referent: false }.visit_type_mut(ty);
}

/// Where `ty` first leaves a lifetime or a type open, as far as its spelling shows.
pub(crate) fn first_gap(ty: &Type) -> Option<Span> {
    fn placeholder(tokens: TokenStream, is_in_macro: bool) -> Option<Span> {
        let tokens: Vec<_> = tokens.into_iter().collect();
        tokens.iter().enumerate().find_map(|(index, token)| {
            let (before, next) = (tokens[..index].last(), tokens.get(index + 1));
            let is_gap = match token {
                TokenTree::Group(group) => {
                    return placeholder(group.stream(), is_in_macro || is_punct(before, '!'));
                }
                TokenTree::Ident(name) if name == "_" => is_in_macro || !is_punct(before, '\''),
                TokenTree::Ident(name) => name != "Row" && is_punct(next, '!'),
                _ => false,
            };
            is_gap.then(|| token.span())
        })
    }

    first_elided(ty).or_else(|| placeholder(ty.to_token_stream(), false))
}

pub(crate) fn first_elided(ty: &Type) -> Option<Span> {
    lifetimes(ty).into_iter().find(is_elided).map(|lifetime| lifetime.span())
}

/// `tokens` in this crate's edition, which requires `dyn`, and with hop's own macro for each `Row!`.
pub(crate) fn plainly(tokens: TokenStream, private: &Private) -> TokenStream {
    let (mut done, mut tokens) = (Vec::new(), tokens.into_iter().peekable());
    while let Some(mut token) = tokens.next() {
        match &token {
            TokenTree::Group(group) => {
                token = regroup(group, plainly(group.stream(), private)).into()
            }
            TokenTree::Ident(name) if name == "$crate" => {
                done.push(token);
                continue;
            }
            TokenTree::Ident(name) if name == "Row" && is_punct(tokens.peek(), '!') => {
                while is_punct(done.last(), ':') {
                    done.truncate(done.len().saturating_sub(2));
                    done.pop_if(|segment| matches!(segment, TokenTree::Ident(_)));
                }
                let facade = private.facade();
                done.extend(quote!(#facade::));
            }
            _ => {}
        }
        token.set_span(generated(token.span()));
        done.push(token);
    }
    done.into_iter().collect()
}

/// A statement that does not compile if one of `types` has an elided lifetime.
pub(crate) fn no_elision<T: ToTokens>(types: impl IntoIterator<Item = T>) -> TokenStream {
    let types: Vec<_> = types.into_iter().collect();
    if types.is_empty() {
        return quote!();
    }
    quote!(#[allow(clippy::type_complexity)] let _: ::core::marker::PhantomData<fn() -> (#(#types,)*)>;)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_macro_becomes_that_of_hop() {
        let written = quote!((Row![A], Vec<::my::own::Row![B<your::Row![]>]>, my::Row));
        let expected = quote!((hop::Row![A], Vec<hop::Row![B<hop::Row![]>]>, my::Row));
        let squeezed = |tokens: TokenStream| tokens.to_string().replace(' ', "");
        assert_eq!(squeezed(plainly(written, &Private::of(quote!(hop)))), squeezed(expected));
    }
}
