//! The procedural macros of `hop`. Depend on the package `hop-effects`, which documents them.
//!
//! Each function-like macro is called by a wrapper there, which puts `[$crate]` before the input.

mod attributes;
mod body;
mod borrowing;
mod effect;
mod effectful;
mod errors;
mod extent;
mod fragments;
mod generics;
mod handler;
mod implicit;
mod inferred;
mod mode;
mod multi;
mod names;
mod place;
mod row;
mod susp;
#[cfg(test)]
mod tests;
mod tokens;
mod written;

use fragments::keeping_groups;
use proc_macro::TokenStream;

#[doc(hidden)]
#[proc_macro]
pub fn effect(input: TokenStream) -> TokenStream {
    keeping_groups(input.into(), effect::expand).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn handler(input: TokenStream) -> TokenStream {
    keeping_groups(input.into(), handler::expand).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn susp(input: TokenStream) -> TokenStream {
    keeping_groups(input.into(), susp::expand).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn row(input: TokenStream) -> TokenStream {
    keeping_groups(input.into(), row::expand).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn effectful_body(input: TokenStream) -> TokenStream {
    keeping_groups(input.into(), effectful::expand_body).into()
}

// Its documentation is on the re-export, where the examples can run.
#[proc_macro_attribute]
pub fn effectful(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let arguments = fragments::parenthesise(arguments.into());
    keeping_groups(item.into(), |item| effectful::expand(arguments, item)).into()
}
