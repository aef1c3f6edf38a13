//! How a poll ends: with the body's value, or without one.
//!
//! In an `async` block, `return` and `?` keep their meaning, even inside the user's macros, while a
//! suspension can leave without a value. But such a block is slow to compile, so a body whose every
//! `return` is in sight does without.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, Macro, Stmt};

use crate::multi::std_macros::{StdMacro, is_constant, std_name};
use crate::multi::syntax::{self, hygienic};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::multi) enum Returns {
    InSight,
    Hidden,
}

impl Returns {
    pub fn of(body: &Expr) -> Self {
        let mut returns = Self::InSight;
        returns.visit_expr(body);
        returns
    }

    /// The `Poll` of `code`, which either returns or runs off its end to suspend.
    pub(super) fn poll(self, private: &TokenStream, code: &TokenStream) -> TokenStream {
        let allow = quote!(#[allow(unreachable_code, clippy::diverging_sub_expression)]);
        match self {
            // The last `return` gives a type to a body that has no other.
            Self::InSight => hygienic! {
                #allow
                {
                    #code
                    if false { return ::core::task::Poll::Ready(loop {}); }
                    ::core::task::Poll::Pending
                }
            },
            Self::Hidden => hygienic! {
                #allow
                #private::poll_once(async { #code match #private::suspend().await {} })
            },
        }
    }
}

impl Visit<'_> for Returns {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Async(_) | Expr::Closure(_) | Expr::Const(_) => {}
            Expr::Try(_) => *self = Self::Hidden,
            Expr::Verbatim(code) if may_return(code.clone()) => *self = Self::Hidden,
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_item(&mut self, item: &Item) {
        if matches!(item, Item::Macro(_)) {
            *self = Self::Hidden;
        }
    }

    // A `println!` or an `assert!` of the user's may well return an error.
    fn visit_macro(&mut self, call: &Macro) {
        let only_makes_a_value = is_constant(call)
            || std_name(call).is_some_and(|name| ["format", "matches", "vec"].contains(&&*name))
                && StdMacro::parse(call).is_some();
        if !only_makes_a_value || may_return(call.tokens.clone()) {
            *self = Self::Hidden;
        }
    }
}

fn may_return(code: TokenStream) -> bool {
    code.into_iter().any(|token| match token {
        TokenTree::Ident(word) => word == "return",
        TokenTree::Punct(mark) => matches!(mark.as_char(), '?' | '!'),
        TokenTree::Group(group) => may_return(group.stream()),
        TokenTree::Literal(_) => false,
    })
}

/// ```text
/// return x   =>   return Poll::Ready({ x })
/// ```
///
/// The braces keep the constructor out of the error for a wrong type.
impl VisitMut for Returns {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if *self == Self::Hidden
            || matches!(expr, Expr::Async(_) | Expr::Closure(_) | Expr::Const(_))
        {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Return(jump) = expr {
            let value = match jump.expr.take().map_or_else(syntax::unit, |value| *value) {
                // Clippy would object to it in a block.
                Expr::Tuple(unit) if unit.elems.is_empty() => Expr::Tuple(unit),
                value => syntax::block(vec![Stmt::Expr(value, None)]),
            };
            jump.expr = Some(Box::new(syntax::call(quote!(::core::task::Poll::Ready), [value])));
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
