//! A `?` that ends a clause. The failure becomes the handler's answer.
//!
//! ```text
//! text.parse()?   =>   match attempt(text.parse()) {
//!                          Ok(value) => value,
//!                          Err(failure) => return answers.failed(failure),
//!                      }
//! ```

use super::parse::Handler;
use crate::body::leaves::is_named;
use crate::body::template::{fill, take};
use crate::errors::Errors;
use crate::names::{Private, generated, local_at};
use proc_macro2::Span;
use quote::{quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Token, parse_quote};

/// Macros that are known to leave a `?` in their arguments to the code around them.
const TRANSPARENT: &[&str] = &[
    "assert",
    "assert_eq",
    "assert_ne",
    "dbg",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "panic",
    "print",
    "println",
    "vec",
    "write",
    "writeln",
];

pub(super) fn rewrite(private: &Private, handler: &mut Handler, errors: &mut Errors) {
    let Some(clauses) = &mut handler.clauses else { return };
    let bodies =
        clauses.operations.iter_mut().map(|clause| (&mut clause.body, &mut clause.lint_levels));
    let returns = clauses.returns.as_mut().map(|(_, body)| (body, &mut clauses.return_lint_levels));
    for (body, allow) in bodies.chain(returns) {
        let mut rewriter = Rewriter { private, first: None, in_macro: None };
        rewriter.visit_expr_mut(body);
        if let Some(span) = rewriter.in_macro {
            let message =
                "a `?` in a macro's arguments cannot end a clause; bind the value with `let` first";
            errors.push(Error::new(span, message));
            *body = parse_quote!(::core::unreachable!());
            allow.push(parse_quote!(#[allow(unused_variables)]));
        }
    }
}

struct Rewriter<'a> {
    private: &'a Private,
    /// The first `?` that was rewritten, and the first that cannot be.
    first: Option<Span>,
    in_macro: Option<Span>,
}

impl VisitMut for Rewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        let Expr::Try(attempt) = expr else { return };
        self.first.get_or_insert(attempt.question_token.span);
        let span = generated(attempt.question_token.span);
        let [value, failure, answers] =
            ["attempted", "failure", "answers"].map(|name| local_at(name, span));
        let (private, attributes) = (self.private.at(span), &attempt.attrs);
        let template = quote_spanned!(span=> match #private::attempt(__hop_hole) {
            ::core::result::Result::Ok(#value) => #value,
            ::core::result::Result::Err(#failure) => return #answers.failed(#failure),
        });
        *expr = fill(quote!(#(#attributes)* #template), [take(&mut attempt.expr)]);
    }

    fn visit_macro_mut(&mut self, mac: &mut syn::Macro) {
        if is_named(mac, TRANSPARENT)
            && let Ok(mut arguments) =
                mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            let mut inner = Rewriter { private: self.private, first: None, in_macro: None };
            arguments.iter_mut().for_each(|argument| inner.visit_expr_mut(argument));
            self.in_macro = self.in_macro.or(inner.first).or(inner.in_macro);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
