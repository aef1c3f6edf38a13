//! The last argument of `.resume(…)`, which runs at the call site.
//!
//! ```text
//! k.resume(p, susp! { … })   =>   { let site = k.__hop_site(scope); k.resume(p, site.suspend(…)) }
//! ```
//!
//! For a receiver that is no continuation, `site` is the scope around the call.

use super::leaves::{branches, is_pure, is_susp, is_variable};
use super::template::{fill, method_call, take, variable};
use super::{Rewriter, Scope};
use crate::names::{generated, local, local_at};
use crate::tokens::contains_ident;
use proc_macro2::Ident;
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall};

fn is_place(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_) => true,
        Expr::Field(field) => is_place(&field.base),
        _ => false,
    }
}

impl Rewriter<'_> {
    /// Whether the branches of `resumption` may be suspensions of different types.
    fn needs_unifying(&self, receiver: &Expr, resumption: &mut Expr) -> bool {
        let (mut count, mut all_pure, mut any_susp) = (0, true, false);
        branches(resumption, &mut |leaf| {
            count += 1;
            all_pure &= is_pure(leaf);
            any_susp |= matches!(leaf, Expr::Macro(call) if is_susp(&call.mac));
        });
        let is_k = self.k.as_ref().is_some_and(|k| is_variable(receiver, k));
        count > 1 && (any_susp || is_k && !all_pure)
    }

    fn rewrite_moving_in(&mut self, scope: &Ident, expr: &mut Expr) {
        let around = std::mem::replace(&mut self.scope, Scope::Variable(scope.clone()));
        self.rewrite_moving(expr);
        self.scope = around;
    }

    /// Rewrites `escape(answer)`. A `susp!` there runs outside the handler, as its clauses do.
    pub(super) fn rewrite_escape(&mut self, escape: &mut Expr) {
        let Expr::Call(call) = escape else { return };
        for answer in &mut call.args {
            if contains_ident(answer.to_token_stream(), "susp") {
                let span = generated(call.paren_token.span.join());
                let (outward, around) = (local_at("outward", span), self.scope.clone());
                self.rewrite_moving_in(&outward, answer);
                *answer = fill(
                    quote_spanned!(span=> { let #outward = #around.outward(); __hop_hole }),
                    [take(answer)],
                );
            } else {
                self.visit_expr_mut(answer);
            }
        }
    }

    /// Rewrites a call of `resume`, and gives what replaces it if it needs the call site's scope.
    pub(super) fn rewrite_resume(&mut self, call: &mut ExprMethodCall) -> Option<Expr> {
        self.visit_expr_mut(&mut call.receiver);
        let mut arguments = call.args.iter_mut();
        let resumption = arguments.next_back()?;
        arguments.for_each(|argument| self.visit_expr_mut(argument));

        let tokens = resumption.to_token_stream();
        let unifies = self.needs_unifying(&call.receiver, resumption);
        if !unifies && !contains_ident(tokens.clone(), "susp") {
            self.visit_expr_mut(resumption);
            return None;
        }
        let span = generated(call.method.span());
        let site = local_at("site", span);
        if unifies {
            branches(resumption, &mut |leaf| {
                *leaf = method_call(variable(site.clone()), "unify", [take(leaf)], span)
            });
        }
        let was_in_resumption = std::mem::replace(&mut self.in_resumption, true);
        self.rewrite_moving_in(&site, resumption);
        self.in_resumption = was_in_resumption;

        let (private, around) = (self.private, &self.scope);
        let method = if contains_ident(tokens, "escape") {
            quote!(__hop_site_with_exit)
        } else {
            quote!(__hop_site)
        };
        let with_site = quote_spanned!(span=> {
            #[allow(unused_imports)]
            use #private::OtherResume as _;
            let #site = __hop_hole.#method(#around);
            __hop_hole
        });
        let mut call = ExprMethodCall {
            attrs: std::mem::take(&mut call.attrs),
            receiver: Box::new(take(&mut call.receiver)),
            args: std::mem::take(&mut call.args),
            ..call.clone()
        };
        if is_place(&call.receiver) {
            return Some(fill(with_site, [(*call.receiver).clone(), Expr::MethodCall(call)]));
        }
        let k = local("receiver");
        let receiver = std::mem::replace(&mut *call.receiver, variable(k.clone()));
        let bound = quote_spanned!(span=> match __hop_hole {
            #[allow(unused_mut)]
            mut #k => #with_site,
        });
        Some(fill(bound, [receiver, variable(k), Expr::MethodCall(call)]))
    }
}
