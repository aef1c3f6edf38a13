//! One clause, as a function that is generic in its call site.
//!
//! If `k` stands only in a last `k.resume(…)`, or nowhere, the clause runs in place, with a stand-in
//! for `k`. Otherwise it captures. A clause that awaits becomes a future:
//!
//! | `k` is used | The future runs |
//! |---|---|
//! | only to resume last | in place, with the inner handlers hidden |
//! | only in last expressions that do not await | while the call site is kept for it |
//! | elsewhere | as the answer, when the call site may be gone |

use super::hoist;
use super::parse::{Clause, Handler};
use crate::body::leaves::{awaits, exits, is_pure, is_susp};
use crate::body::template::{block, block_expr, fill, method_call, take, variable};
use crate::body::{Code, Rewriter, Scope, bindings, mark_moving};
use crate::mode::Mode;
use crate::multi::Outside;
use crate::names::{Private, generated, local, local_at, operation_id};
use crate::tokens::{contains_ident, mentions};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Pat, Stmt};

pub(super) struct Context<'a> {
    pub private: &'a Private,
    pub handler: &'a Handler,
    pub mode: Mode,
    /// The handler's type, and its parameters in this mode.
    pub holder: TokenStream,
    pub generics: syn::Generics,
}

/// The translation of one clause's expression.
struct Translation<'a> {
    private: &'a Private,
    mode: Mode,
    rewriter: Rewriter<'a>,
    k: Ident,
    /// The arguments that are bound to a plain name, by position.
    arguments: Vec<(usize, Ident)>,
    /// Uses of those arguments in code that may outlast the call site.
    late_uses: Vec<(usize, Ident, Span)>,
}

fn is_resume(expr: &Expr, k: &Ident) -> bool {
    matches!(expr, Expr::MethodCall(call) if call.method == "resume"
        && matches!(&*call.receiver, Expr::Path(path) if path.path.is_ident(k)))
}

/// Checks `leaf` as the handler's answer, and passes that to the function `wrapper` if there is one.
fn answer(leaf: &mut Expr, wrapper: Option<TokenStream>) {
    let span = generated(leaf.span());
    let may_diverge = matches!(leaf, Expr::Await(_) | Expr::Call(_)) && !is_pure(leaf);
    let answers = variable(local_at("answers", span));
    let marked = match take(leaf) {
        Expr::Await(mut awaiting) => {
            let (operand, mark) = (local("operand"), local("mark"));
            let first = std::mem::replace(&mut *awaiting.base, variable(operand.clone()));
            let template = quote_spanned!(span=> match __hop_hole {
                #operand => {
                    let #mark = #answers.awaiting(&#operand);
                    #mark(__hop_hole)
                }
            });
            fill(template, [first, Expr::Await(awaiting)])
        }
        other => method_call(mark_moving_unless_awaiting(other), "__hop_leaf", [], span),
    };
    *leaf = method_call(answers, "give", [marked], span);
    if let Some(wrapper) = wrapper {
        *leaf = fill(quote!(#wrapper(__hop_hole)), [take(leaf)]);
    }
    if may_diverge {
        *leaf = fill(
            quote!(match () {
                #[allow(unreachable_code)]
                () => __hop_hole,
            }),
            [take(leaf)],
        );
    }
}

/// An expression that awaits may run its `susp!` blocks itself, and lend them its variables.
fn mark_moving_unless_awaiting(expr: Expr) -> Expr {
    if awaits(&expr) { expr } else { mark_moving(expr) }
}

fn into_statements(expr: Expr) -> Vec<Stmt> {
    match expr {
        Expr::Block(syn::ExprBlock { label: None, block, attrs }) if attrs.is_empty() => {
            block.stmts
        }
        other => vec![Stmt::Expr(other, None)],
    }
}

impl<'a> Translation<'a> {
    fn new(Context { private, mode, .. }: &Context<'a>, k: Ident, patterns: &[Pat]) -> Self {
        let mut rewriter = Rewriter::new(private, *mode, Scope::Variable(local("scope")));
        rewriter.k = Some(k.clone());
        let named = |(index, pattern): (usize, &Pat)| match pattern {
            Pat::Ident(name) => Some((index, name.ident.clone())),
            _ => None,
        };
        let arguments = patterns.iter().enumerate().filter_map(named).collect();
        Self { private, mode: *mode, rewriter, k, arguments, late_uses: Vec::new() }
    }

    /// Whether the mentions of `k` that `counted` finds in last expressions are all there are.
    fn uses_in_exits(&self, body: &mut Expr, counted: impl Fn(&Expr) -> usize) -> bool {
        let mut count = 0;
        exits(body, &mut |leaf| count += counted(leaf));
        count == mentions(&*body, &self.k).len()
    }

    fn runs_in_place(&self, body: &mut Expr) -> bool {
        !contains_ident(body.to_token_stream(), "escape")
            && self.uses_in_exits(body, |leaf| is_resume(leaf, &self.k).into())
    }

    fn future(&mut self, stmts: Vec<Stmt>, span: Span) -> Expr {
        self.rewriter.future(true, &[], span, |rewriter| rewriter.rewrite_code(Code::Parsed(stmts)))
    }

    fn in_place(&mut self, mut body: Expr) -> Expr {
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
        let (span, performs) = (body.span(), awaits(&body));
        exits(&mut body, &mut |leaf| {
            if !is_resume(leaf, &k) {
                self.outlast_call_site(leaf);
                answer(leaf, Some(quote!(#private::abort)));
            }
        });
        if !performs {
            self.rewriter.rewrite_moving(&mut body);
            return body;
        }
        let future = self.future(into_statements(body), span);
        fill(quote_spanned!(generated(span)=> #private::reply_later(#k, __hop_hole)), [future])
    }

    fn capturing(&mut self, mut body: Expr) -> Expr {
        let (private, span) = (self.private, body.span());
        if !awaits(&body) {
            exits(&mut body, &mut |leaf| {
                self.outlast_call_site(leaf);
                answer(leaf, Some(quote!(#private::answer_now)));
            });
            self.rewriter.rewrite_moving(&mut body);
            return body;
        }
        if self.uses_in_exits(&mut body, |leaf| {
            if awaits(leaf) { 0 } else { mentions(leaf, &self.k).len() }
        }) {
            exits(&mut body, &mut |leaf| {
                self.outlast_call_site(leaf);
                answer(leaf, None);
            });
            let future = self.future(into_statements(body), span);
            return fill(
                quote_spanned!(generated(span)=> #private::answer_later(__hop_hole)),
                [future],
            );
        }
        let mut stmts = into_statements(body);
        let mut first = self.hoist(&mut stmts);
        self.rewriter.rewrite_moving(&mut first);
        let rest = self.answer_after(block_expr(block(stmts, span)));
        let Expr::Block(mut whole) = first else { return rest };
        whole
            .block
            .stmts
            .push(Stmt::Expr(fill(quote!(#private::answer_now(__hop_hole)), [rest]), None));
        Expr::Block(whole)
    }

    /// An answer that awaits first.
    fn answer_after(&mut self, mut body: Expr) -> Expr {
        let span = body.span();
        exits(&mut body, &mut |leaf| answer(leaf, None));
        let future = self.future(into_statements(body), span);
        method_call(variable(local("answers")), "after", [future], generated(span))
    }

    /// Takes from `stmts`, which may outlast the call site, a first block that runs while it is there.
    fn hoist(&mut self, stmts: &mut Vec<Stmt>) -> Expr {
        let mut first = Vec::new();
        if self.mode != Mode::Multi {
            let names: Vec<_> = self.arguments.iter().map(|(_, name)| name.clone()).collect();
            first = hoist::split(stmts, &names, &self.k);
            for (position, name) in &self.arguments {
                let late = mentions(quote!(#(#stmts)*), name).into_iter().next();
                self.late_uses
                    .extend(late.map(|mention| (*position, name.clone(), mention.span())));
            }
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
    fn finish(
        self,
        context: &Context,
        turn: &Ident,
        setup: &TokenStream,
        body: Expr,
        mut known: Vec<Ident>,
    ) -> TokenStream {
        let (private, answers, scope) = (self.private, local("answers"), local("scope"));
        known.extend(context.handler.params.iter().map(|(name, _)| name.ident.clone()));
        known.extend([answers.clone(), scope.clone()]);
        let body = self.rewriter.finish(body, &known, Outside::Nothing);
        let (params, names) =
            (local("params"), context.handler.params.iter().map(|(name, _)| name));
        quote!({
            #[allow(unused_imports)]
            use #private::IntoLeaf as _;
            let #answers = #turn.answers();
            let #scope = #answers.scope();
            #[allow(unused_variables, unused_mut)]
            let (#(#names,)*) = #params;
            #setup
            #body
        })
    }
}

fn variables(patterns: &[Pat]) -> Vec<Ident> {
    patterns.iter().flat_map(bindings).map(|binding| binding.ident).collect()
}

/// The clause's entry in the handler's table, and its trait implementation.
pub(super) fn operation(context: &Context, clause: &Clause) -> (TokenStream, TokenStream) {
    let Clause { name, patterns, .. } = clause;
    let Context { private, generics, holder, .. } = context;
    let k = clause.k.as_ref().map_or_else(|| local("k"), |k| k.ident.clone());
    let (params, arguments, turn, captured) =
        (local("params"), local("arguments"), local("turn"), local("captured"));
    let mut translation = Translation::new(context, k.clone(), patterns);
    let mut body = clause.body.clone();
    let (kind, method, source, last_param, body) = if translation.runs_in_place(&mut body) {
        ("InPlace", "in_place", quote!(#turn.in_place()), None, translation.in_place(body))
    } else {
        ("Capturing", "capturing", quote!(#captured), Some(&captured), translation.capturing(body))
    };
    let binding = clause.k.as_ref().map_or_else(|| k.to_token_stream(), ToTokens::to_token_stream);
    let late_uses = late_use_checks(context, clause, &translation.late_uses);
    let setup = quote! {
        #late_uses
        let #binding = #source;
        let (#(#patterns,)*) = #arguments.open(#turn.opener());
    };
    let known = variables(patterns).into_iter().chain([k]).collect();
    let code = translation.finish(context, &turn, &setup, body, known);

    let (id, span, mode) = (operation_id(name), generated(name.span()), context.mode.ty(private));
    let (effect, check) = (effect_at(context, span), known_check_name(name));
    let named = quote_spanned!(span=> #check::<#effect>());
    let (count, at_name) = (Literal::usize_unsuffixed(patterns.len()), private.at(span));
    let heading =
        quote_spanned!(span=> #private::arity::<#effect, #at_name::Count<#count>, _>(#named));
    let (constructor, run, invocation) = (
        format_ident!("{method}"),
        format_ident!("run_{method}"),
        format_ident!("{kind}Invocation"),
    );
    let (implemented, overlap) = if context.mode == Mode::Multi {
        let name = format_ident!("{kind}MultiClause");
        (quote!(#name<#id>), Some(quote!('__answer)))
    } else {
        let name = format_ident!("{kind}Clause");
        (quote!(#name<#mode, #id>), None)
    };
    let (declared, _, where_clause) = generics.split_for_impl();
    let call = local("invocation");
    let implementation = quote! {
        impl #declared #private::#implemented for #holder #where_clause {
            #[inline(always)]
            fn run<'__argument: '__call_site, '__call_site: #overlap, '__answer: '__call_site, __Invocation>(#call: __Invocation) -> __Invocation::Done
            where
                __Invocation: #private::#invocation<'__argument, '__call_site, '__answer, Self, #mode, #id>,
                Self: '__answer,
            {
                #heading.#run::<Self, #mode, _>(#call, |#params, #arguments, #turn, #last_param| #code)
            }
        }
    };
    (quote!(#named.#constructor::<Self, #mode>()), implementation)
}

fn known_check_name(operation: &Ident) -> Ident {
    format_ident!("__operation_{}", operation, span = generated(operation.span()))
}

/// A function that gives the name of the clause's operation, if the effect has one.
pub(super) fn known_check(private: &Private, Clause { name, .. }: &Clause) -> TokenStream {
    let (id, function, known) =
        (operation_id(name), known_check_name(name), format_ident!("__HasOperation_{}", name));
    let unknown = format!("`{{Self}}` has no operation `{}`", name.unraw());
    quote! {
        #[diagnostic::on_unimplemented(message = #unknown, label = "remove this clause, or correct its name")]
        #[allow(non_camel_case_types)]
        trait #known {
            type Name;
            const NAME: Self::Name;
        }
        #[diagnostic::do_not_recommend]
        impl<__Effect: #private::Operation<#id>> #known for __Effect {
            type Name = #private::Name<#id>;
            const NAME: Self::Name = #private::Name;
        }
        #[allow(non_snake_case)]
        const fn #function<__Effect: #known>() -> __Effect::Name {
            __Effect::NAME
        }
    }
}

/// Names the argument that a clause keeps for too long, where the borrow checker would name lifetimes.
fn late_use_checks(
    context: &Context,
    clause: &Clause,
    late_uses: &[(usize, Ident, Span)],
) -> TokenStream {
    let (private, id) = (context.private, operation_id(&clause.name));
    let check = |(position, name, span): &(usize, Ident, Span)| {
        let position = Literal::usize_unsuffixed(*position);
        let message =
            format!("`{name}` belongs to the call site, which may be gone when this runs");
        let note = format!(
            "use or copy `{name}` in the clause's first statements, before any `.await` and any use of `k`, or pass it to `k.resume(…)` there"
        );
        let effect = effect_at(context, *span);
        quote!({
            #[diagnostic::on_unimplemented(message = #message, label = "this may run after `k` is resumed or dropped", note = #note)]
            trait __Outlasts {}
            #[diagnostic::do_not_recommend]
            impl<E: #private::Outlasts<#id, #position>> __Outlasts for E {}
            const fn __outlasts<E: __Outlasts>() {}
            __outlasts::<#effect>();
        })
    };
    late_uses
        .iter()
        .filter(|(_, name, _)| !hoist::is_rebound(&clause.body, name))
        .map(check)
        .collect()
}

/// The handler's effect, spelled so that an error about it points at `span`.
fn effect_at(Context { private, mode, .. }: &Context, span: Span) -> TokenStream {
    let mode = mode.ty(private);
    quote_spanned!(generated(span)=> <Self as #private::Handler<#mode>>::Effect)
}

pub(super) fn returns(context: &Context, clause: Option<&(Pat, Expr)>) -> TokenStream {
    let Some((pattern, body)) = clause else {
        let span = context.handler.answer.span();
        let (turn, value) = (local("turn"), local_at("value", span));
        return quote_spanned!(generated(span)=> #turn.answers().unchanged(#value));
    };
    let mut translation = Translation::new(context, local("k"), &[]);
    let mut body = body.clone();
    if awaits(&body) {
        body = translation.answer_after(body);
    } else {
        exits(&mut body, &mut |leaf| answer(leaf, None));
        translation.rewriter.rewrite_moving(&mut body);
    }
    let (known, value) = (variables(std::slice::from_ref(pattern)), local("value"));
    translation.finish(context, &local("turn"), &quote!(let (#pattern,) = (#value,);), body, known)
}
