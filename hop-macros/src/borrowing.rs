//! The parameters of an effect or a handler that may borrow: its lifetimes, and the type parameters
//! that are marked `#[borrows]`.

use crate::errors::Errors;
use crate::tokens::{is_mentioned, is_punct};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Attribute, GenericParam, Generics, Lifetime, Type};

pub(crate) struct Borrowing {
    types: Vec<Ident>,
    lifetimes: Vec<Lifetime>,
}

impl Borrowing {
    /// Takes the marks out of `generics`.
    pub(crate) fn take(generics: &mut Generics, errors: &mut Errors) -> Self {
        let is_mark = |attribute: &mut Attribute| attribute.path().is_ident("borrows");
        let mut types = Vec::new();
        for param in &mut generics.params {
            let (attributes, name) = match param {
                GenericParam::Type(ty) => (&mut ty.attrs, Some(&ty.ident)),
                GenericParam::Lifetime(lifetime) => (&mut lifetime.attrs, None),
                GenericParam::Const(value) => (&mut value.attrs, None),
            };
            for mark in attributes.extract_if(.., is_mark) {
                types.extend(name.cloned());
                if name.is_none() {
                    errors.add(mark, "only a type parameter takes `#[borrows]`; remove it");
                } else if mark.meta.require_path_only().is_err() {
                    errors.add(mark, "write just `#[borrows]`");
                }
            }
        }
        let lifetimes = generics.lifetimes().map(|param| param.lifetime.clone()).collect();
        Self { types, lifetimes }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.types.is_empty() && self.lifetimes.is_empty()
    }

    pub(crate) fn is_marked(&self, name: &Ident) -> bool {
        self.types.contains(name)
    }

    /// Whether `code` mentions one of them.
    pub(crate) fn is_in(&self, code: &impl ToTokens) -> bool {
        self.types.iter().any(|name| is_mentioned(code, name))
            || self.lifetimes.iter().any(|lifetime| has_lifetime(code.to_token_stream(), lifetime))
    }

    /// The largest parts of `ty` that mention none of them.
    pub(crate) fn parts_without<'a>(&self, ty: &'a Type) -> Vec<&'a Type> {
        struct Search<'s, 'a>(&'s Borrowing, Vec<&'a Type>);

        impl<'a> Visit<'a> for Search<'_, 'a> {
            fn visit_type(&mut self, ty: &'a Type) {
                if self.0.is_in(ty) { visit::visit_type(self, ty) } else { self.1.push(ty) }
            }
        }

        let mut search = Search(self, Vec::new());
        search.visit_type(ty);
        search.1
    }

    /// Those that last at least as long as `ty` does, as they stand in it outside any associated type.
    pub(crate) fn tied_to(&self, ty: &Type) -> Self {
        struct Search<'s>(&'s Borrowing, Borrowing);

        impl Visit<'_> for Search<'_> {
            fn visit_type_path(&mut self, ty: &syn::TypePath) {
                let first = ty.path.segments.first().map(|first| &first.ident);
                match first.filter(|first| self.0.is_marked(first)) {
                    _ if ty.qself.is_some() => {}
                    Some(name) if ty.path.is_ident(name) => self.1.types.push(name.clone()),
                    Some(_) => {}
                    None => visit::visit_type_path(self, ty),
                }
            }

            fn visit_lifetime(&mut self, lifetime: &Lifetime) {
                if self.0.has_lifetime(lifetime) {
                    self.1.lifetimes.push(lifetime.clone());
                }
            }
        }

        let mut search = Search(self, Self { types: Vec::new(), lifetimes: Vec::new() });
        search.visit_type(ty);
        search.1
    }

    pub(crate) fn has_lifetime(&self, lifetime: &Lifetime) -> bool {
        self.lifetimes.contains(lifetime)
    }
}

/// Whether `lifetime` stands anywhere in `stream`.
pub(crate) fn has_lifetime(stream: TokenStream, lifetime: &Lifetime) -> bool {
    let tokens: Vec<_> = stream.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => has_lifetime(group.stream(), lifetime),
        TokenTree::Ident(name) => *name == lifetime.ident && is_punct(tokens[..index].last(), '\''),
        _ => false,
    })
}
