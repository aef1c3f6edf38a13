//! The code of a clause.
//!
//! If `k` stands only in a last `k.resume(…)`, or nowhere, the clause runs in place, with a stand-in
//! for `k`. Otherwise it captures. A clause that awaits becomes a future:
//!
//! | `k` is used | The future runs |
//! |---|---|
//! | only to resume last | in place, with the inner handlers hidden |
//! | only in last expressions that do not await | while the call site is kept for it |
//! | elsewhere | as the answer, when the call site may be gone |

use super::arguments::{self, Use};
use super::context::Context;
use super::forward::Passing;
use super::hoist;
use crate::body::leaves::{awaits, exits, is_pure, is_resume, is_susp};
use crate::body::template::{
    block, block_expr, fill, into_statements, method_call, take, variable,
};
use crate::body::{Code, Rewriter, Scope, mark_moving};
use crate::mode::Mode;
use crate::multi::Outside;
use crate::names::{Private, generated, local, local_at};
use crate::place::Written;
use crate::tokens::{contains_ident, mentions};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Pat, Stmt};

/// The translation of one clause's expression.
pub(super) struct Translation<'a> {
    private: &'a Private,
    mode: Mode,
    rewriter: Rewriter<'a>,
    /// Where the expression starts.
    span: Span,
    /// Where it was written, for backtraces.
    place: Expr,
    k: Ident,
    /// The arguments that are bound to a plain name, by position.
    arguments: Vec<(usize, Ident)>,
    /// Uses of those arguments in code that may outlast the call site.
    pub late_uses: Vec<Use>,
    /// What a branch looks like that only passes the operation on.
    pub passing: Option<Passing>,
}

/// Checks `leaf` as the handler's answer.
fn answer(leaf: &mut Expr) {
    answer_with(leaf, |answer, _| answer);
}

/// As [`answer`], and passes that to a function of the runtime.
fn answer_to(leaf: &mut Expr, private: &Private, function: &str) {
    answer_with(leaf, |answer, span| call(private, function, answer, span));
}

fn call(private: &Private, function: &str, argument: Expr, span: Span) -> Expr {
    let (private, function) = (private.at(span), Ident::new(function, generated(span)));
    fill(quote_spanned!(generated(span)=> #private::#function(__hop_hole)), [argument])
}

fn answer_with(leaf: &mut Expr, wrap: impl FnOnce(Expr, Span) -> Expr) {
    let span = generated(leaf.span());
    let may_diverge = matches!(leaf, Expr::Await(_) | Expr::Call(_)) && !is_pure(leaf);
    let marked = match take(leaf) {
        Expr::Await(mut awaiting) => {
            let (operand, mark) = (local_at("operand", span), local_at("mark", span));
            let first = std::mem::replace(&mut *awaiting.base, variable(operand.clone()));
            let template = quote_spanned!(span=> match __hop_hole {
                #operand => {
                    let #mark = (&#operand).__hop_awaited();
                    #mark.value(__hop_hole).__hop_leaf()
                }
            });
            fill(template, [first, Expr::Await(awaiting)])
        }
        other => method_call(mark_moving_unless_awaiting(other), "__hop_leaf", [], span),
    };
    *leaf = wrap(method_call(marked, "give", [variable(local_at("answers", span))], span), span);
    if may_diverge {
        let template = quote_spanned!(span=> match () {
            #[allow(unreachable_code)]
            () => __hop_hole,
        });
        *leaf = fill(template, [take(leaf)]);
    }
}

/// An expression that awaits may run its `susp!` blocks itself, and lend them its variables.
fn mark_moving_unless_awaiting(expr: Expr) -> Expr {
    if awaits(&expr) { expr } else { mark_moving(expr) }
}

impl<'a> Translation<'a> {
    pub(super) fn new(
        Context { private, mode, handler, .. }: &Context<'a>,
        k: Ident,
        patterns: &[Pat],
        span: Span,
    ) -> Self {
        let mut rewriter = Rewriter::new(private, *mode, Scope::Variable(local("scope")));
        rewriter.k = Some(k.clone());
        let arguments = arguments::named(patterns);
        Self {
            private,
            mode: *mode,
            rewriter,
            span,
            place: Written::Clause(&handler.name).marker(private, span),
            k,
            arguments,
            late_uses: Vec::new(),
            passing: None,
        }
    }

    /// Whether the mentions of `k` that `counted` finds in last expressions are all there are.
    fn uses_in_exits(&self, body: &mut Expr, counted: impl Fn(&Expr) -> usize) -> bool {
        let mut count = 0;
        exits(body, &mut |leaf| count += counted(leaf));
        count == mentions(&*body, &self.k).len()
    }

    pub(super) fn runs_in_place(&self, body: &mut Expr) -> bool {
        !contains_ident(body.to_token_stream(), "escape")
            && self.uses_in_exits(body, |leaf| is_resume(leaf, &self.k).into())
    }

    fn future(&mut self, stmts: Vec<Stmt>, span: Span) -> Expr {
        self.rewriter.future(true, &[], span, |rewriter| rewriter.rewrite_code(Code::Parsed(stmts)))
    }

    pub(super) fn in_place(&mut self, mut body: Expr) -> Expr {
        let (private, k) = (self.private, self.k.clone());
        // Branches that do not await need no future. Only a plain `if` is split: it binds nothing
        // that a branch could borrow.
        match &mut body {
            Expr::Block(syn::ExprBlock { label: None, block, .. })
                if matches!(block.stmts[..], [Stmt::Expr(Expr::If(_), None)]) =>
            {
                if let Some(Stmt::Expr(only, _)) = block.stmts.pop() {
                    return self.in_place(only);
                }
            }
            Expr::If(syn::ExprIf {
                cond, then_branch, else_branch: Some((_, otherwise)), ..
            }) if !awaits(cond)
                && !["let", "return"]
                    .iter()
                    .any(|word| contains_ident(cond.to_token_stream(), word)) =>
            {
                self.rewriter.rewrite_moving(cond);
                let span = then_branch.brace_token.span.join();
                let then =
                    self.in_place(block_expr(block(std::mem::take(&mut then_branch.stmts), span)));
                then_branch.stmts = into_statements(then);
                **otherwise = match self.in_place(take(otherwise)) {
                    branch @ (Expr::If(_) | Expr::Block(_)) => branch,
                    other => block_expr(block(into_statements(other), generated(span))),
                };
                return body;
            }
            _ => {}
        }
        if let Some(template) =
            self.passing.as_ref().and_then(|passing| passing.take_from(&mut body, &k, private))
        {
            return fill(template, [self.in_place(body)]);
        }
        let (span, performs) = (body.span(), awaits(&body));
        exits(&mut body, &mut |leaf| {
            if !is_resume(leaf, &k) {
                self.outlast_call_site(leaf);
                answer_to(leaf, private, "abort");
            }
        });
        if !performs {
            self.rewriter.rewrite_moving(&mut body);
            return body;
        }
        let future = self.future(into_statements(body), span);
        let private = private.at(span);
        fill(
            quote_spanned!(generated(span)=> #private::reply_later(#k, __hop_hole, __hop_hole)),
            [future, self.place.clone()],
        )
    }

    pub(super) fn capturing(&mut self, mut body: Expr) -> Expr {
        let (private, span) = (self.private, body.span());
        if !awaits(&body) {
            exits(&mut body, &mut |leaf| {
                self.outlast_call_site(leaf);
                answer_to(leaf, private, "answer_now");
            });
            self.rewriter.rewrite_moving(&mut body);
            return body;
        }
        if self.uses_in_exits(&mut body, |leaf| {
            if awaits(leaf) { 0 } else { mentions(leaf, &self.k).len() }
        }) {
            exits(&mut body, &mut |leaf| {
                self.outlast_call_site(leaf);
                answer(leaf);
            });
            let future = self.future(into_statements(body), span);
            let private = private.at(span);
            let call =
                quote_spanned!(generated(span)=> #private::answer_later(__hop_hole, __hop_hole));
            return fill(call, [future, self.place.clone()]);
        }
        let mut stmts = into_statements(body);
        let mut first = self.hoist(&mut stmts);
        self.rewriter.rewrite_moving(&mut first);
        let rest = self.answer_after(block_expr(block(stmts, span)));
        let Expr::Block(mut whole) = first else { return rest };
        whole.block.stmts.push(Stmt::Expr(call(private, "answer_now", rest, span), None));
        Expr::Block(whole)
    }

    /// The return clause.
    pub(super) fn returning(&mut self, mut body: Expr) -> Expr {
        if awaits(&body) {
            return self.answer_after(body);
        }
        exits(&mut body, &mut answer);
        self.rewriter.rewrite_moving(&mut body);
        body
    }

    /// An answer that awaits first.
    fn answer_after(&mut self, mut body: Expr) -> Expr {
        let span = body.span();
        exits(&mut body, &mut answer);
        let future = self.future(into_statements(body), span);
        let (private, answers) = (self.private.at(span), local_at("answers", span));
        fill(
            quote_spanned!(generated(span)=> #private::Answers::after(#answers, __hop_hole, __hop_hole)),
            [future, self.place.clone()],
        )
    }

    /// Takes from `stmts`, which may outlast the call site, a first block that runs while it is there.
    fn hoist(&mut self, stmts: &mut Vec<Stmt>) -> Expr {
        let mut first = Vec::new();
        if self.mode != Mode::Multi {
            let names: Vec<_> = self.arguments.iter().map(|(_, name)| name.clone()).collect();
            first = hoist::split(stmts, &names, &self.k);
            self.late_uses.extend(arguments::mentioned(&self.arguments, &quote!(#(#stmts)*)));
        }
        block_expr(block(first, Span::call_site()))
    }

    /// Prepares an answer that is a plain `susp!`.
    fn outlast_call_site(&mut self, leaf: &mut Expr) {
        if let Expr::Macro(call) = leaf
            && is_susp(&call.mac)
            && let Code::Parsed(mut stmts) = Code::parse(call.mac.tokens.clone())
            && let Expr::Block(mut first) = self.hoist(&mut stmts)
            && !first.block.stmts.is_empty()
        {
            call.mac.tokens = quote!(#(#stmts)*);
            first.block.stmts.push(Stmt::Expr(take(leaf), None));
            *leaf = Expr::Block(first);
        }
    }

    /// The statements that start the closure, and then `body`.
    pub(super) fn finish(
        self,
        context: &Context,
        turn: &Ident,
        setup: &TokenStream,
        body: Expr,
        mut known: Vec<Ident>,
    ) -> TokenStream {
        let (private, answers, scope) = (self.private, local("answers"), local("scope"));
        known.extend(context.handler.params.iter().map(|param| param.name.ident.clone()));
        known.extend([answers.clone(), scope.clone()]);
        let body = self.rewriter.finish(body, &known, Outside::Nothing);
        let (result, value) = (local_at("result", self.span), local_at("given", self.span));
        let (params, (owned, shared)) = (local("params"), context.handler.split_params());
        let (owned, shared) =
            (owned.iter().map(|param| &param.name), shared.iter().map(|param| &param.name));
        quote!({
            #[allow(unused_imports)]
            use #private::IntoLeaf as _;
            let #answers = #turn.answers();
            let #scope = #answers.scope();
            // If a variable's destructor panics, Rust leaks the value of the block that it ends.
            let #result;
            {
                #[allow(unused_variables, unused_mut)]
                let ((#(#owned,)*), (#(#shared,)*)) = #params;
                #setup
                let #value = match () { () => #body };
                #[allow(unreachable_code)]
                { #result = #value; }
            }
            #result
        })
    }
}
