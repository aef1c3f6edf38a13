//! `#[implicit(VALUE)]`: an argument that the declaration supplies, so that callers do not.

use syn::{Attribute, Expr};

pub(crate) fn value(attributes: &[Attribute]) -> syn::Result<Option<Expr>> {
    let Some(attribute) = attributes.iter().find(|each| each.path().is_ident("implicit")) else {
        return Ok(None);
    };
    let message = "expected the argument's value, as in `#[implicit(Vec::new())]`";
    attribute.parse_args().map(Some).map_err(|_| syn::Error::new_spanned(attribute, message))
}
