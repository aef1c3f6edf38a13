//! An `.await` among another macro's arguments.
//!
//! That macro could move it into a closure or an `async` block, and then cancel, overlap or forget
//! it while its child borrows. So the `.await` becomes a call of a local macro, which alone sees the
//! permit, and which holds a `break` that compiles only in the body's own block. It also supplies the
//! scope, so an `.await` that ends up in another body is checked against the row of that one.
//!
//! ```text
//! m!(f().await)   =>   'label: {
//!                          macro_rules! __hop_await { … if false { break 'label } … }
//!                          m!(__hop_await!(0, f()))
//!                      }
//! ```

use super::template::{block, block_expr, fill, statements};
use crate::names::{Private, generated, local, local_at};
use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Lifetime, Stmt, Token};

pub(super) const MACRO: &str = "__hop_await";

/// The compiler's error quotes the label, so the label says what is wrong.
fn label(span: Span) -> Lifetime {
    Lifetime::new(
        "'await_only_outside_closures_and_async_blocks",
        Span::mixed_site().located_at(span),
    )
}

/// The call for the block's guarded `.await` of this number.
pub(super) fn enact(number: usize, operand: &Expr, keyword: Span) -> Expr {
    let number = Literal::usize_unsuffixed(number);
    fill(quote_spanned!(generated(keyword)=> __hop_await!(#number, #operand)), [])
}

/// The operand that [`enact`] was given, from the input of its call.
pub(super) fn operand(tokens: TokenStream) -> Option<Expr> {
    let parser = |input: ParseStream| {
        input.parse::<Literal>()?;
        input.parse::<Token![,]>()?;
        input.parse()
    };
    parser.parse2(tokens).ok()
}

/// `body` in the scope of the macro. Each of the `awaits` has a rule of its own, placed so that an
/// error points at that `.await`.
pub(super) fn enclose(private: &Private, awaits: &[Span], body: Vec<Stmt>, span: Span) -> Expr {
    let rule = |number: &dyn ToTokens, at: Span| {
        let (label, private_at, permit) = (label(at), private.at(at), local("permit"));
        let scope = local_at("scope", at);
        quote_spanned! {generated(at)=>
            (#number, $operand:expr) => {
                (if false { break #label #private_at::declared() } else { #permit }).enact($operand.__hop_enact(#scope)).await
            };
        }
    };
    let own =
        awaits.iter().enumerate().map(|(number, at)| rule(&Literal::usize_unsuffixed(number), *at));
    // A local macro of an outer block brings its own numbers.
    let any = rule(&quote!($number:tt), span);
    let mut stmts = statements(quote! {
        #[allow(unused_macros, unused_macro_rules)]
        macro_rules! __hop_await { #(#own)* #any }
    });
    stmts.extend(body);
    let mut guarded = block_expr(block(stmts, span));
    if let Expr::Block(guarded) = &mut guarded {
        guarded.label = Some(syn::Label { name: label(span), colon_token: Token![:](span) });
        guarded.attrs.push(syn::parse_quote!(#[allow(unused_labels)]));
    }
    guarded
}
