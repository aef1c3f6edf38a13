//! The three modes.

use crate::names::Private;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::parse::{Parse, ParseStream};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    #[default]
    Once,
    Sendable,
    Multi,
}

impl Mode {
    pub(crate) const ALL: [Self; 3] = [Self::Once, Self::Sendable, Self::Multi];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Once => "once",
            Self::Sendable => "sendable",
            Self::Multi => "multi",
        }
    }

    pub(crate) fn named(name: &Ident) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| name == mode.keyword())
    }

    pub(crate) fn ty(self, private: &Private) -> TokenStream {
        match self {
            Self::Once => quote!(#private::Once),
            Self::Sendable => quote!(#private::Sendable),
            Self::Multi => quote!(#private::Multi),
        }
    }

    /// The runtime's type for a set of modes.
    pub(crate) fn set(modes: &[Self], private: &Private) -> TokenStream {
        let members =
            Self::ALL.map(|mode| if modes.contains(&mode) { mode.ty(private) } else { quote!(()) });
        quote!(#private::Modes<#(#members),*>)
    }

    /// The trait that the values of this mode have.
    pub(crate) fn bound(self) -> Option<TokenStream> {
        match self {
            Self::Once => None,
            Self::Sendable => Some(quote!(::core::marker::Send)),
            Self::Multi => Some(quote!(::core::clone::Clone)),
        }
    }
}

impl Parse for Mode {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let span = input.span();
        let mode = input.parse::<Ident>().ok().as_ref().and_then(Self::named);
        mode.ok_or_else(|| syn::Error::new(span, "expected a mode: `once`, `sendable` or `multi`"))
    }
}
