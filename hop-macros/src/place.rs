//! Telling the runtime where code was written, for backtraces.

use crate::names::Private;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Expr;
use syn::ext::IdentExt;

#[derive(Clone, Copy)]
pub(crate) enum Written<'a> {
    Function,
    Block,
    /// Of the handler with this name.
    Clause(&'a Ident),
    Handler(&'a Ident),
}

impl Written<'_> {
    /// The associated constant `PLACE`, for the user's code at `span`.
    pub(crate) fn constant(self, private: &Private, span: Span) -> TokenStream {
        let module = quote!(::core::module_path!());
        let path = |name: &Ident| {
            let name = format!("::{}", name.unraw());
            quote!(::core::concat!(#module, #name))
        };
        let (make, argument) = match self {
            Self::Function => (quote!(function::<Self>), TokenStream::new()),
            Self::Block => (quote!(Block), module.clone()),
            Self::Clause(handler) => (quote!(Clause), path(handler)),
            Self::Handler(name) => (quote!(Handler), path(name)),
        };
        // With a generated span, the location would be that of the outermost macro.
        let here = quote_spanned!(span=> .here());
        quote!(const PLACE: &'static #private::WrittenAt = &#private::Written::#make(#argument) #here;)
    }

    /// A value whose type has that constant.
    pub(crate) fn marker(self, private: &Private, span: Span) -> Expr {
        let constant = self.constant(private, span);
        Expr::Verbatim(quote!({
            struct __Place;
            impl #private::Placed for __Place { #constant }
            __Place
        }))
    }
}
