//! Repeats a call where it never runs, for rustc to say what it does to its receiver.
//!
//! ```text
//! x.f(a)   =>   { NEVER RUN { ASK |w| w.0.link(STAND_IN.f(w.1.value())) }; w.0 }.link(x.f(w.1.link(a)))
//! ```
//!
//! The arguments are written once. The witnesses `w` give the two calls the same types, so the
//! repeated one is no harder to infer than the real one.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprBlock, Ident, Index, Lifetime, Pat, Stmt, parse_quote};

use super::graph::ProbeId;
use super::syntax::{self, generated, hygienic};

pub(super) fn verdict_name(probe: ProbeId) -> Ident {
    generated("verdict", probe)
}

pub(super) fn witnesses_name(probe: ProbeId) -> Ident {
    generated("witnesses", probe)
}

pub(super) fn declare_witnesses(
    private: &TokenStream,
    name: &Ident,
    arguments: usize,
) -> TokenStream {
    let witnesses = (0..=arguments).map(|_| quote!(#private::Witness::NEW));
    quote!(let #name = (#(#witnesses,)*);)
}

/// The receiver or the callee of `call`.
pub(super) fn subject(call: &mut Expr) -> Option<&mut Expr> {
    match call {
        Expr::MethodCall(call) => Some(&mut call.receiver),
        Expr::Call(call) => Some(&mut call.func),
        _ => None,
    }
}

pub(super) fn arguments(call: &mut Expr) -> Vec<&mut Expr> {
    match call {
        Expr::MethodCall(call) => call.args.iter_mut().collect(),
        Expr::Call(call) => call.args.iter_mut().collect(),
        _ => Vec::new(),
    }
}

/// `place`, with the field of the stand-in in place of its variable.
pub(super) fn in_owner(mut place: Expr) -> Expr {
    *syntax::innermost_place(&mut place) = Expr::Verbatim(hygienic!(__step_owner.0));
    place
}

/// Asks whether `code`, which uses a place [`in_owner`], moves nothing out of a variable.
pub(super) fn ask_if_left_whole(
    private: &TokenStream,
    verdict: &impl ToTokens,
    variable_type: &TokenStream,
    witnesses: &TokenStream,
    code: &TokenStream,
) -> TokenStream {
    hygienic! {
        let mut __step_owner = #variable_type.owner();
        #verdict.leaves_whole(#witnesses, |#witnesses| {
            #private::unreachable_step();
            let __step_whole = &mut __step_owner;
            #code
        });
    }
}

/// Asks whether the type of `witness` is `Copy`. Unlike a gate, this waits until all types are known.
pub(super) fn ask_if_copy(
    private: &TokenStream,
    verdict: &impl ToTokens,
    witness: &TokenStream,
) -> TokenStream {
    let code = hygienic!(let __step_copy = __step_owner.0;);
    ask_if_left_whole(private, verdict, witness, &quote!(()), &code)
}

/// A statement that makes `call` on `stand_in`, with arguments of the types of the `witnesses`.
pub(super) fn repeat(call: &mut Expr, stand_in: &Expr, witnesses: &Ident) -> TokenStream {
    let values = (1..=arguments(call).len()).map(Index::from);
    let method = match call {
        Expr::MethodCall(syn::ExprMethodCall { method, turbofish, .. }) => {
            quote!(.#method #turbofish)
        }
        _ => TokenStream::new(),
    };
    quote!(let _ = #witnesses.0.link((#stand_in) #method (#(#witnesses.#values.value()),*));)
}

/// Ties the types in `call` to the `witnesses`, after `question` has been type checked.
pub(super) fn link(
    private: &TokenStream,
    call: &mut Expr,
    witnesses: &Ident,
    question: &TokenStream,
) {
    link_arguments(private, call, witnesses);
    tie(private, call, witnesses, 0, question);
}

pub(super) fn link_arguments(private: &TokenStream, call: &mut Expr, witnesses: &Ident) {
    for (argument, index) in arguments(call).into_iter().zip(1..) {
        if is_closure(argument) {
            tie_closure(argument, witnesses, index);
        } else {
            tie(private, argument, witnesses, index, &TokenStream::new());
        }
    }
}

/// Gives one of the `witnesses` the type of `expr`, after `first` has been type checked.
pub(super) fn tie(
    private: &TokenStream,
    expr: &mut Expr,
    witnesses: &Ident,
    index: usize,
    first: &TokenStream,
) {
    let (index, quiet) = (Index::from(index), syntax::quiet());
    let witness = syntax::sealed(quote! {
        #quiet
        if false { #private::unreachable_step(); #first #witnesses.#index }
        else { #private::Witness::NEW }
    });
    let span = Span::mixed_site().located_at(syntax::location(expr));
    *expr = Expr::MethodCall(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(syntax::block(vec![witness])),
        dot_token: syn::Token![.](span),
        method: Ident::new("link", span),
        turbofish: None,
        paren_token: syn::token::Paren(span),
        args: [syntax::take(expr)].into_iter().collect(),
    });
}

/// A closure gets its signature through a block, but not through a call.
fn tie_closure(closure: &mut Expr, witnesses: &Ident, index: usize) {
    let (label, index) = (Lifetime::new("'__hop_closure", Span::mixed_site()), Index::from(index));
    let mut block: ExprBlock = parse_quote!(#label: {});
    let tie = quote!(if false { loop {} break #label #witnesses.#index.value(); });
    block.block.stmts = vec![syntax::sealed(tie), Stmt::Expr(syntax::take(closure), None)];
    *closure = Expr::Block(block);
}

fn is_closure(expr: &Expr) -> bool {
    match syntax::ungrouped(expr) {
        Expr::Block(block) => {
            matches!(block.block.stmts.last(), Some(Stmt::Expr(tail, None)) if is_closure(tail))
        }
        other => matches!(other, Expr::Closure(_)),
    }
}

/// Whether [`link`] leaves the order of inference as it is. rustc checks a bare closure only after the
/// other arguments, which may tell it the types of its parameters.
pub(super) fn can_link(call: &mut Expr) -> bool {
    let waits_for_types = |argument: &&mut Expr| matches!(argument, Expr::Closure(closure) if closure.inputs.iter().any(|input| !matches!(input, Pat::Type(_))));
    let mut after = arguments(call).into_iter().skip_while(|argument| !waits_for_types(argument));
    after.all(|argument| matches!(argument, Expr::Closure(_)))
}
