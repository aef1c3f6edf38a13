//! What the parts of a handler's expansion share.

use super::parse::Handler;
use crate::mode::Mode;
use crate::names::{Private, generated};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

pub(super) struct Context<'a> {
    pub private: &'a Private,
    pub handler: &'a Handler,
    pub mode: Mode,
    /// The handler's type, and its parameters in this mode.
    pub holder: TokenStream,
    pub generics: syn::Generics,
}

impl Context<'_> {
    /// The handler's effect, spelled so that an error about it points at `span`.
    pub(super) fn effect_at(&self, span: Span) -> TokenStream {
        let (private, mode) = (self.private, self.mode.ty(self.private));
        quote_spanned!(generated(span)=> <Self as #private::Handler<#mode>>::Effect)
    }
}
