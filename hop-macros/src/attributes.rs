//! Passing the user's attributes on.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Attribute, Meta};

/// The attributes that decide whether an item exists, which all that is made from it must share.
pub(crate) fn conditions(attributes: &[Attribute]) -> TokenStream {
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#conditions)*)
}

pub(crate) fn is_lint_level(attribute: &Attribute) -> bool {
    ["allow", "expect", "warn", "deny"].iter().any(|level| attribute.path().is_ident(level))
}

/// Makes `#[expect]` an `#[allow]`, for an attribute that goes on several items of which only one
/// may meet it.
pub(crate) fn relax(attribute: &mut Attribute) {
    if let Meta::List(list) = &mut attribute.meta
        && let Some(level) = list.path.get_ident().filter(|level| *level == "expect")
    {
        list.path = Ident::new("allow", level.span()).into();
    }
}
