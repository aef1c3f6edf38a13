//! What the expansions of plain and of erased operations share.

use super::parse::Operation;
use super::shape::Shape;
use crate::names::{Private, operation_id};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Generics;

/// What the parts of an expansion share.
pub(super) struct Context<'a> {
    pub private: &'a Private,
    /// The effect's type.
    pub this: TokenStream,
    /// Its parameters, with bounds and without defaults, each followed by a comma.
    pub params: TokenStream,
    /// Their names, each followed by a comma.
    pub arguments: TokenStream,
    /// The predicates of its `where` clause, each followed by a comma.
    pub predicates: TokenStream,
    pub generics: &'a Generics,
}

/// An operation as its caller sees it.
pub(super) struct Call {
    /// Type parameters besides the effect's, with bounds.
    pub params: Vec<TokenStream>,
    pub arguments: Vec<TokenStream>,
    pub output: TokenStream,
    /// The last parameter of its `Op`.
    pub payload: TokenStream,
    pub body: TokenStream,
}

/// The operation as its handlers see it. The types may mention `'site` and `__Mode`.
pub(super) fn signature(
    context: &Context,
    operation: &Operation,
    form: &TokenStream,
    arguments: &TokenStream,
    output: &TokenStream,
) -> TokenStream {
    let Context { private, this, params, predicates, .. } = context;
    let (id, lifetime) = (operation_id(&operation.name), &operation.lifetime);
    let site = if operation.takes_computations() {
        quote!(#private::CallSite<'site, __Row>)
    } else {
        quote!(__Row)
    };
    let gives = match operation.output {
        Shape::Variable(_) => quote!(Polymorphic),
        _ => quote!(Definite),
    };
    quote! {
        #[doc(hidden)]
        impl<#params> #private::Operation<#id> for #this where #predicates {
            type Form = #private::#form;
            type Args<#lifetime, 'site, __Mode: #private::Mode> = #arguments;
            type Output<#lifetime, 'site, __Mode: #private::Mode> = #output;
            type Gives = #private::#gives;
            type Site<'site, __Row> = #site;
        }
    }
}

/// An operation's number as a constant argument that rustdoc prints as `{ _ }`.
pub(super) fn unshown(id: &Literal) -> TokenStream {
    quote!({ ::core::convert::identity(#id) })
}
