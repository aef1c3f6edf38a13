//! Flattens a `match` with guards that await.

use std::collections::VecDeque;

use proc_macro2::Span;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprIf, ExprMatch, Ident, Lifetime, Pat, PatIdent, Stmt, UnOp, parse_quote};

use super::destination::Destination;
use super::flattener::Flattener;
use crate::multi::patterns::{self, Parts};
use crate::multi::step::Arm;
use crate::multi::syntax::{self, awaits};
use crate::multi::tokens::{self, Name};
use crate::multi::{cfg, warnings};

impl Flattener<'_> {
    /// A `match` cannot be left and entered again in a guard, so each guard that awaits runs between
    /// two matches, on bindings of its own.
    ///
    /// ```text
    /// match s { A => a, B(x) if g(x).await => b, C => c }
    /// =>   match s { A => a, _ => {} }
    ///      let passed = match (CLONES OF THE BINDINGS) { Some((x,)) => g(x).await, _ => false };
    ///      match s { B(x) if passed => b, C => c, _ => unreachable!() }
    /// ```
    pub(super) fn match_in_rounds(
        &mut self,
        scrutinee: Expr,
        arms: Vec<syn::Arm>,
        destination: &Destination,
        end: &Lifetime,
    ) {
        let private = self.private;
        let scrutinee = self.repeatable(scrutinee);
        self.plain(exhaustiveness_check(private, &scrutinee, &arms));

        let mut arms: VecDeque<_> =
            arms.into_iter().flat_map(|arm| self.split_overlaps(arm)).collect();
        while let Some(mut first) = arms.pop_front() {
            if has_awaiting_guard(&first)
                && let Pat::Guard(guarded) = &mut first.pat
            {
                self.refuse_cfg(cfg::among(&first.attrs));
                let guard = syntax::take(&mut guarded.guard);
                *guarded.guard = self.run_guard(&scrutinee, &guarded.pat, guard);
                first.attrs.push(parse_quote!(#[allow(unused_variables)]));
            }
            let others = arms.iter().take_while(|arm| !has_awaiting_guard(arm));
            let round: Vec<_> = arms.drain(..others.count()).collect();
            self.join(|this, next_round| {
                let round = [first].into_iter().chain(round);
                let mut round: Vec<_> = round.map(|arm| this.arm(arm, destination, end)).collect();
                round.push(Arm {
                    attrs: vec![parse_quote!(#[allow(unreachable_patterns)])],
                    pattern: parse_quote!(_),
                    body: this.scope(|this| this.jump(next_round)),
                    end: Span::call_site(),
                });
                this.push_match(scrutinee.clone(), Default::default(), round);
            });
        }
        let impossible = syntax::call(quote!(#private::unreachable_step), []);
        self.deliver(impossible, &Destination::Return);
    }

    /// Gives the guard that is left for the arm itself.
    fn run_guard(&mut self, scrutinee: &Expr, pattern: &Pat, guard: Expr) -> Expr {
        let (subject, pattern) = self.bindings_for(&guard, scrutinee, pattern);
        let mut trial: ExprMatch = parse_quote! {
            match () {
                #[allow(unused_variables, unused_mut)]
                #pattern => (),
                #[allow(unreachable_patterns)]
                _ => false,
            }
        };
        *trial.expr = subject;
        let mut bound: Vec<PatIdent> = Vec::new();
        for binding in Parts::of(patterns::of_condition(&guard)).bindings() {
            bound.retain(|earlier| earlier.ident != binding.ident);
            let mutability = binding.mutability.filter(|_| binding.by_ref.is_none());
            bound.push(PatIdent { mutability, by_ref: None, subpat: None, ..binding.clone() });
        }
        if bound.is_empty() {
            *trial.arms[0].body = guard;
            return syntax::name(&self.evaluate_as(Expr::Match(trial), Some(&parse_quote!(bool))));
        }
        // What an `if let` binds is passed on to the arm.
        let names = bound.iter().map(|binding| &binding.ident);
        let none: Expr = parse_quote!(::core::option::Option::None);
        let changed = bound.iter().filter(|binding| binding.mutability.is_some()).map(|b| &b.ident);
        let some = parse_quote!({ #(let _ = &mut #changed;)* ::core::option::Option::Some((#(#names,)*)) });
        *trial.arms[0].body = syntax::if_else(guard, some, Some(none.clone()));
        *trial.arms[1].body = none;
        let passed = self.evaluate_as(Expr::Match(trial), None);
        let test: ExprIf =
            parse_quote!(if let ::core::option::Option::Some((#(#bound,)*)) = #passed {});
        *test.cond
    }

    /// A scrutinee and a pattern that give `guard` clones of the bindings that it mentions.
    fn bindings_for(&self, guard: &Expr, scrutinee: &Expr, pattern: &Pat) -> (Expr, Pat) {
        let (private, parts) = (self.private, Parts::of([pattern]));
        if matches!(scrutinee, Expr::Reference(_)) || parts.borrows_mutably() {
            return (scrutinee.clone(), pattern.clone());
        }
        let mentions = tokens::names(guard.to_token_stream());
        let mention = |name: &Ident| mentions.iter().map(Name::word).find(|&word| word == name);
        let (names, checks): (Vec<_>, Vec<_>) = (parts.names.iter())
            .filter(|name| name.ident != "None")
            .filter_map(|PatIdent { ident, .. }| {
                let used = mention(ident)?.span();
                let span = Span::call_site().located_at(used);
                let inside = warnings::if_it_holds_a_cell(private, ident, used);
                Some((
                    ident,
                    quote_spanned!(span=> #private::CellGate::of(&#ident).may_be_cloned(); #inside),
                ))
            })
            .unzip();
        let checks = syntax::never_run(private, quote!(#(#checks)*));
        let (label, quiet) = (Lifetime::new("'__hop_bound", Span::mixed_site()), syntax::quiet());
        let mut test: ExprMatch = parse_quote! {
            match () {
                #quiet
                #pattern if __hop_guard => #private::unreachable_step(),
                #quiet
                _ => ::core::option::Option::None,
            }
        };
        *test.expr = scrutinee.clone();
        let clone = |&name: &&Ident| {
            syntax::call(quote!(#private::duplicate), [syntax::reference(syntax::name(name))])
        };
        let mut leave: syn::ExprBreak = parse_quote!(break #label);
        let clones = syntax::tuple(names.iter().map(clone).collect());
        leave.expr =
            Some(Box::new(syntax::lending_call(quote!(::core::option::Option::Some), [clones])));
        if let Pat::Guard(guarded) = &mut test.arms[0].pat {
            *guarded.guard =
                syntax::block(vec![syntax::sealed(checks), Stmt::Expr(Expr::Break(leave), None)]);
        }
        let mut labelled: syn::ExprBlock = parse_quote!(#label: {});
        labelled.block.stmts.push(Stmt::Expr(Expr::Match(test), None));
        (Expr::Block(labelled), parse_quote!(::core::option::Option::Some((#(#names,)*))))
    }

    /// An expression for the same place as `expr` that can be evaluated again and again.
    pub(super) fn repeatable(&mut self, mut expr: Expr) -> Expr {
        let base = match &mut expr {
            Expr::Path(_) | Expr::Lit(_) => return expr,
            Expr::Reference(syn::ExprReference { expr: base, .. })
            | Expr::Field(syn::ExprField { base, .. })
            | Expr::Paren(syn::ExprParen { expr: base, .. })
            | Expr::Group(syn::ExprGroup { expr: base, .. })
            | Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => base,
            _ => return syntax::name(&self.spill(expr, true)),
        };
        **base = self.repeatable(syntax::take(base));
        if let Expr::Index(index) = &mut expr {
            *index.index = match syntax::take(&mut index.index) {
                fixed @ (Expr::Lit(_) | Expr::Reference(_)) => self.repeatable(fixed),
                position => {
                    let position = syntax::reference(syntax::name(&self.spill(position, false)));
                    syntax::call(quote!(::core::clone::Clone::clone), [position])
                }
            };
        }
        expr
    }
}

pub(super) fn has_awaiting_guard(arm: &syn::Arm) -> bool {
    matches!(&arm.pat, Pat::Guard(guarded) if awaits(&guarded.guard))
}

/// The original `match` without its code, never run, for rustc to find a missing arm in.
fn exhaustiveness_check(
    private: &proc_macro2::TokenStream,
    scrutinee: &Expr,
    arms: &[syn::Arm],
) -> Stmt {
    let arms = arms.iter().map(|arm| {
        let cfgs = arm.attrs.iter().filter(|a| cfg::is_cfg(a));
        match &arm.pat {
            Pat::Guard(syn::PatGuard { pat, .. }) => quote!(#(#cfgs)* #pat if false => {}),
            pattern => quote!(#(#cfgs)* #pattern => {}),
        }
    });
    syntax::sealed(quote! {
        #[allow(unused_variables, unused_mut, clippy::pedantic)]
        if false {
            #private::unreachable_step();
            match (#scrutinee) { #(#arms)* }
        }
    })
}
