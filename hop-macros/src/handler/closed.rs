//! Showing that a capturing clause resumes with nothing but the operation's arguments.
//!
//! Such a resumption borrows nothing of its handler's, so it may outlast that handler in a kept
//! continuation. The compiler decides: the closure is empty only if it captures nothing.
//!
//! ```text
//! span(body), k => … k.resume(susp! { body.await }) …
//!     =>   span(hidden), k => … k.resume(from_arguments((hidden,), move |(body,)| susp! { body.await })) …
//! ```

use crate::body::leaves::{awaits, is_resume, is_susp};
use crate::body::template::{fill, take};
use crate::names::{Private, generated};
use crate::tokens::mentions;
use proc_macro2::{Ident, Span};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, PatIdent};

pub(super) fn isolate(
    private: &Private,
    k: Option<&PatIdent>,
    patterns: &mut [Pat],
    body: &mut Expr,
) {
    // A `mut k` may be resumed in a loop, which could not move the arguments.
    if let Some(k) = k.filter(|k| k.mutability.is_none()) {
        let count =
            |pattern: &Pat| plain(pattern).map_or(0, |name| mentions(&*body, &name.ident).len());
        let counts = patterns.iter().map(count).collect();
        Isolate { private, k: &k.ident, patterns, counts }.visit_expr_mut(body);
    }
}

fn plain(pattern: &Pat) -> Option<&PatIdent> {
    match pattern {
        Pat::Ident(name)
            if name.by_ref.is_none() && name.subpat.is_none() && name.mutability.is_none() =>
        {
            Some(name)
        }
        _ => None,
    }
}

/// Whether it means the same as the body of a `move` closure that is called at once.
fn moves_all(resumption: &Expr) -> bool {
    match resumption {
        Expr::Path(_) => true,
        Expr::Macro(call) => is_susp(&call.mac),
        Expr::MethodCall(call) if call.method == "handle" => {
            moves_all(&call.receiver) && call.args.iter().all(is_call_of_literals)
        }
        _ => false,
    }
}

fn is_call_of_literals(handler: &Expr) -> bool {
    matches!(handler, Expr::Call(call) if matches!(*call.func, Expr::Path(_))
        && call.args.iter().all(|argument| matches!(argument, Expr::Lit(_))))
}

struct Isolate<'a> {
    private: &'a Private,
    k: &'a Ident,
    patterns: &'a mut [Pat],
    /// How often the clause mentions each argument.
    counts: Vec<usize>,
}

impl Isolate<'_> {
    fn isolate(&mut self, resumption: &mut Expr) {
        let (mut visible, mut hidden) = (Vec::new(), Vec::new());
        for (pattern, count) in self.patterns.iter_mut().zip(&self.counts) {
            if let Some(name) = plain(pattern).map(|name| name.ident.clone())
                && *count > 0
                && mentions(&*resumption, &name).len() == *count
                && let Pat::Ident(binding) = pattern
            {
                // It keeps its spelling, for the sake of messages.
                binding.ident.set_span(Span::mixed_site().located_at(name.span()));
                hidden.push(binding.ident.clone());
                visible.push(name);
            }
        }
        let span = generated(resumption.span());
        let private = self.private.at(span);
        let template = quote_spanned!(span=> #private::from_arguments((#(#hidden,)*), move |(#(#visible,)*)| __hop_hole));
        *resumption = fill(template, [take(resumption)]);
    }
}

impl VisitMut for Isolate<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if is_resume(expr, self.k)
            && let Expr::MethodCall(call) = expr
            && let Some(resumption) = call.args.last_mut()
            && moves_all(resumption)
            && !awaits(resumption)
        {
            return self.isolate(resumption);
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_macro_mut(&mut self, mac: &mut syn::Macro) {
        if is_susp(mac)
            && let crate::body::Code::Parsed(mut stmts) =
                crate::body::Code::parse(mac.tokens.clone())
        {
            stmts.iter_mut().for_each(|statement| self.visit_stmt_mut(statement));
            mac.tokens = quote::quote!(#(#stmts)*);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
