//! The procedural macros of `hop`. Depend on the package `hop-effects`, which documents them.
//!
//! Each function-like macro is called by a wrapper there, which puts `[$crate]` before the input.

mod attributes;
mod body;
mod effect;
mod effectful;
mod errors;
mod generics;
mod handler;
mod implicit;
mod mode;
mod multi;
mod names;
mod row;
mod susp;
#[cfg(test)]
mod tests;
mod tokens;

use proc_macro::TokenStream;

#[doc(hidden)]
#[proc_macro]
pub fn effect(input: TokenStream) -> TokenStream {
    effect::expand(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn handler(input: TokenStream) -> TokenStream {
    handler::expand(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn susp(input: TokenStream) -> TokenStream {
    susp::expand(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn row(input: TokenStream) -> TokenStream {
    row::expand(input.into()).into()
}

// Its documentation is on the re-export, where the examples can run.
#[proc_macro_attribute]
pub fn effectful(arguments: TokenStream, item: TokenStream) -> TokenStream {
    effectful::expand(arguments.into(), item.into()).into()
}
