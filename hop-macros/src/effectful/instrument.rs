//! `#[instrument]` below `#[effectful]`.
//!
//! That attribute enters its span around each poll of a future, but the machine resumes a callee
//! without polling its callers. So the body becomes a branch, whose poll runs all its callees. First
//! the attribute wraps a hole, in a real `async fn`:
//!
//! ```text
//! #[effectful(ROW)] #[instrument] async fn f() { BODY }
//!     =>   #[instrument] #[effectful(__hop_instrumented { BODY } ROW)] async fn f() { __hop_hole }
//! ```
//!
//! Then `future! { BODY }.await` fills the hole. The wrapper waits for nothing else, so its awaits are
//! left as they are, and need no `Async`.

use super::arguments::{Arguments, keyword};
use crate::body::template::{fill, into_statements};
use crate::errors::Errors;
use crate::mode::Mode;
use crate::multi::rename_self;
use crate::tokens::{is_ident, is_punct, regroup};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Attribute, Macro, Signature, Visibility};

fn is_instrument(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "instrument")
}

/// The function for `#[instrument]` to expand first, if it has that attribute and may have it.
/// `written` is the source of `arguments`.
pub(super) fn hand_over(
    attributes: &[Attribute],
    (visibility, signature, body): (&Visibility, &Signature, &Group),
    arguments: &Arguments,
    written: &TokenStream,
) -> Option<TokenStream> {
    let (first, others): (Vec<_>, Vec<_>) =
        attributes.iter().partition(|attribute| is_instrument(attribute));
    if first.is_empty() || signature.asyncness.is_none() || arguments.modes.contains(&Mode::Multi) {
        return None;
    }
    let (private, mark) = (&arguments.private, keyword::__hop_instrumented::default());
    let hole = regroup(body, quote_spanned!(body.span()=> __hop_hole));
    Some(quote! {
        #(#first)*
        #[#private::effectful(#mark #body #written)]
        #(#others)*
        #visibility #signature #hole
    })
}

/// Takes out each `#[instrument]` that has not been handed over.
pub(super) fn refuse(attributes: &mut Vec<Attribute>, arguments: &Arguments, errors: &mut Errors) {
    let message = if arguments.modes.contains(&Mode::Multi) {
        "`#[instrument]` wraps a future, which a `multi` body could not clone; remove `multi`, or \
         declare an operation such as `fn span<A>(name: &str, body: Susp<A>) -> A`"
    } else {
        "`#[instrument]` goes on an `async fn` that has a body"
    };
    for attribute in attributes.extract_if(.., |attribute| is_instrument(attribute)) {
        errors.add(attribute, message);
    }
}

/// Renames `self` in `wrapper`, but not in the names of the span's fields.
pub(super) fn rename_receiver(wrapper: &mut TokenStream) {
    struct Fields;

    impl VisitMut for Fields {
        fn visit_macro_mut(&mut self, call: &mut Macro) {
            if call.path.segments.last().is_some_and(|last| last.ident == "span") {
                let tokens: Vec<_> = call.tokens.clone().into_iter().collect();
                let fields = tokens.split(|token| is_punct(Some(token), ',')).map(quote_name);
                call.tokens = quote!(#(#fields),*);
            }
        }
    }

    let mut code = fill(quote!({ #wrapper }), []);
    Fields.visit_expr_mut(&mut code);
    rename_self(&mut code);
    let stmts = into_statements(code);
    *wrapper = quote!(#(#stmts)*);
}

/// ```text
/// self.id = value   =>   "self.id" = value
/// ?self.id          =>   "self.id" = ?self.id
/// ```
fn quote_name(field: &[TokenTree]) -> TokenStream {
    let (name, value) = match field.iter().position(|token| is_punct(Some(token), '=')) {
        Some(equals) => (&field[..equals], &field[equals + 1..]),
        None if ['?', '%'].iter().any(|&sigil| is_punct(field.first(), sigil)) => {
            (&field[1..], field)
        }
        None => (field, field),
    };
    if !is_ident(name.first(), "self") {
        return quote!(#(#field)*);
    }
    let name: String = name.iter().map(TokenTree::to_string).collect();
    quote!(#name = #(#value)*)
}
