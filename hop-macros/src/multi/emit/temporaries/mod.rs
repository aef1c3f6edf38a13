//! Warns of the values without a variable that an `async fn` would keep across an `.await`.
//!
//! A machine drops them before it. Each is given a witness, for the warning to look at its type:
//!
//! ```text
//! match lock().state { … AWAIT … }   =>   match (WITNESS.link(lock()),).0.state { … AWAIT … }
//! ```
//!
//! The tuple keeps the call from being given a type that is expected only after a coercion.

mod finder;
mod shapes;

use std::ops::Range;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, Ident, Local, Pat, Stmt};

use super::emitter::Emitter;
use crate::multi::graph::{Origin, VariableId};
use crate::multi::patterns::{self, Parts};
use crate::multi::std_macros::StdMacro;
use crate::multi::step::Step;
use crate::multi::syntax::{self, generated};
use crate::multi::{cfg, probe, warnings};
use finder::Finder;
use shapes::{elements, is_made, location, name_wildcards, start_of, up_to_none};

const TEMPORARY: &str = "a `multi` body drops this temporary at the `.await`, where an `async fn` would \
                         keep it; bind it with `let`, or finish with it in a statement of its own";
const UNBOUND: &str = "a `multi` body drops what this pattern does not bind at the `.await`, where an \
                       `async fn` would keep it; give each part a name, such as `_rest`";

#[derive(Default)]
pub(super) struct Watched {
    count: usize,
    /// For the start of the machine.
    pub witnesses: TokenStream,
    suspects: Vec<Suspect>,
}

struct Suspect {
    location: Span,
    witness: TokenStream,
    /// Whether it is still there at the `.await`.
    verdict: Option<TokenStream>,
    reason: &'static str,
}

impl Emitter<'_> {
    /// Gives the code to put before `step`. `awaits_later` is about the rest of its scope.
    pub fn watch(&mut self, step: &mut Step, awaits_later: bool) -> TokenStream {
        match step {
            Step::Await(step) => self.temporaries_in(&mut step.operand),
            Step::Plain { statement: Stmt::Local(local), declared }
            | Step::LetElse { local, declared, .. }
                if awaits_later && cfg::among(&local.attrs).is_none() =>
            {
                self.watch_local(local);
                let lint = self.lint_for_unseen(&local.pat, declared.clone());
                local.attrs.extend(lint);
            }
            // An operand with branches is saved by an assignment.
            Step::Plain { statement: Stmt::Expr(Expr::Assign(saving), _), .. }
                if awaits_later
                    && syntax::as_name(&saving.left).is_some_and(syntax::is_generated)
                    && matches!(*saving.right, Expr::Match(_)) =>
            {
                self.temporaries_in(&mut saving.right);
            }
            Step::If { condition: Expr::Let(test), then } if then.awaits() => {
                let mut before = self.watch_scrutinee(&mut test.expr, &[&test.pat]);
                self.lint_for_unseen(&test.pat, then.bound.clone()).to_tokens(&mut before);
                return before;
            }
            Step::Match { scrutinee, arms, .. }
                if arms.iter().all(|a| cfg::among(&a.attrs).is_none()) =>
            {
                let awaiting: Vec<_> = arms.iter().map(|arm| arm.body.awaits()).collect();
                for (arm, _) in arms.iter_mut().zip(&awaiting).filter(|(_, awaits)| **awaits) {
                    arm.attrs.extend(self.lint_for_unseen(&arm.pattern, arm.body.bound.clone()));
                }
                if awaiting.contains(&true) {
                    let patterns =
                        up_to_none(arms.iter().map(|arm| &arm.pattern)).into_iter().zip(awaiting);
                    let patterns: Vec<_> = patterns
                        .filter_map(|(pattern, awaits)| awaits.then_some(pattern))
                        .collect();
                    return self.watch_scrutinee(scrutinee, &patterns);
                }
            }
            _ => {}
        }
        TokenStream::new()
    }

    /// For the end of the machine, where types are best known.
    pub fn warn_of_temporaries(&self) -> TokenStream {
        let Some(&(_, users)) = self.awaits.first() else { return TokenStream::new() };
        let warn = |Suspect { location, witness, verdict, reason }: &Suspect| {
            let span = users.located_at(*location);
            warnings::if_drop_shows(self.private, span, witness, verdict.clone(), reason)
        };
        self.temporaries.suspects.iter().map(warn).collect()
    }

    /// Only rustc knows whether a capitalised name in `pattern` is a variable, and then it can say so.
    fn lint_for_unseen(&self, pattern: &Pat, seen: Range<VariableId>) -> Option<syn::Attribute> {
        let is_seen = |name: &Ident| seen.clone().any(|id| self.variable(id).name == *name);
        let names = Parts::of([pattern]).names;
        let unseen = names.iter().find(|name| name.ident != "None" && !is_seen(&name.ident))?;
        let reason = "a `multi` body takes a capitalised name in this pattern for a constant, and so \
                      drops such a variable at the next `.await`";
        Some(
            syn::parse_quote_spanned!(unseen.ident.span()=> #[warn(non_snake_case, reason = #reason)]),
        )
    }

    fn watch_local(&mut self, local: &mut Local) {
        let Some(init) = &mut local.init else { return };
        let parts = Parts::of([&local.pat]);
        // The temporaries of a saved operand would last as long as the statement that it is from.
        if matches!(&local.pat, Pat::Ident(name) if syntax::is_generated(&name.ident)) {
            self.temporaries_in(&mut init.expr);
        } else if (parts.borrows() || !parts.macros.is_empty()) && is_made(&init.expr) {
            let witnesses = self.witnesses(0);
            self.warn_of(local.pat.span(), &witnesses, None, UNBOUND);
            self.tie(&mut init.expr, &witnesses, None);
        } else {
            self.extended_in(&mut init.expr);
        }
    }

    /// Watches the temporaries that a `let` makes last as long as its variables.
    fn extended_in(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Reference(reference) => {
                self.extended_in(&mut reference.expr);
                self.keep_in_place(syntax::innermost_place(&mut reference.expr), false);
            }
            Expr::Cast(cast) => self.extended_in(&mut cast.expr),
            Expr::Block(block) => self.extended_in_tail(&mut block.block),
            Expr::If(link) => {
                self.extended_in_tail(&mut link.then_branch);
                link.else_branch.iter_mut().for_each(|(_, rest)| self.extended_in(rest));
            }
            Expr::Match(matching) => {
                let arms = matching.arms.iter_mut().filter(|arm| cfg::among(&arm.attrs).is_none());
                arms.for_each(|arm| self.extended_in(&mut arm.body));
            }
            Expr::Struct(literal) => {
                let fields =
                    literal.fields.iter_mut().filter(|field| cfg::among(&field.attrs).is_none());
                fields.for_each(|field| self.extended_in(&mut field.expr));
            }
            Expr::Call(call) if syntax::is_promotable(&call.func) => {
                call.args.iter_mut().for_each(|argument| self.extended_in(argument));
            }
            Expr::Macro(call)
                if call.mac.path.segments.last().is_some_and(|last| last.ident == "pin") =>
            {
                if let Ok(mut pinned) = call.mac.parse_body() {
                    self.keep_in_place(&mut pinned, false);
                    call.mac.tokens = pinned.into_token_stream();
                }
            }
            _ => elements(expr).into_iter().flatten().for_each(|part| self.extended_in(part)),
        }
    }

    fn extended_in_tail(&mut self, block: &mut Block) {
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
            self.extended_in(tail);
        }
    }

    /// `patterns` are those of the branches that await.
    fn watch_scrutinee(&mut self, scrutinee: &mut Expr, patterns: &[&Pat]) -> TokenStream {
        let saved = syntax::as_name(scrutinee).filter(|name| syntax::is_disposable(name)).cloned();
        let is_value = !matches!(
            syntax::ungrouped(scrutinee),
            Expr::Path(_)
                | Expr::Field(_)
                | Expr::Index(_)
                | Expr::Unary(_)
                | Expr::Reference(_)
                | Expr::Lit(_)
        );
        self.temporaries_in(scrutinee);
        let leaves_some = |pattern: &&&Pat| {
            let parts = Parts::of([**pattern]);
            parts.skips || parts.borrows() || !parts.macros.is_empty()
        };
        let patterns: Vec<_> = patterns.iter().filter(leaves_some).collect();
        if patterns.is_empty() || !is_value && saved.is_none() {
            return TokenStream::new();
        }
        let (private, witnesses) = (self.private, self.witnesses(0));
        let mut ties = TokenStream::new();
        for &pattern in patterns {
            let pattern = patterns::bare(pattern);
            let Some((named, names)) = name_wildcards(pattern) else {
                self.warn_of(start_of(pattern), &witnesses, None, UNBOUND);
                continue;
            };
            let unbound = self.witnesses(0);
            ties.extend(quote! {
                #[allow(irrefutable_let_patterns, non_snake_case)]
                if let #named = #witnesses.0.value() { #unbound.0.is_for(&(#(#names,)*)); }
            });
            self.warn_of(start_of(pattern), &unbound, None, UNBOUND);
        }
        if let Some(name) = saved {
            return syntax::never_run(private, quote!(#witnesses.0.is_for(&#name); #ties));
        }
        self.tie(scrutinee, &witnesses, Some(ties));
        TokenStream::new()
    }

    /// Watches the temporaries that outlast `expr`.
    fn temporaries_in(&mut self, expr: &mut Expr) {
        Finder(self).visit_expr_mut(expr);
    }

    /// `expr` is used where it stands, and so becomes a temporary unless it is a place.
    fn keep_in_place(&mut self, expr: &mut Expr, is_element: bool) {
        if syntax::is_promotable(expr) || cfg::on_expr(expr).is_some() {
            return;
        }
        // They may need the type that is expected of the whole.
        if let Some(parts) = elements(expr) {
            return parts.into_iter().for_each(|part| self.keep_in_place(part, true));
        }
        if let Expr::Macro(call) = expr
            && call.mac.path.is_ident("vec")
        {
            return StdMacro::edit(&mut call.mac, |part| self.keep_in_place(part, true));
        }
        match syntax::as_name(expr) {
            // In a block, it is still coerced or reborrowed.
            Some(name)
                if is_element
                    && self.plan.layout.graph.variables.iter().any(|variable| {
                        variable.name == *name && variable.origin != Origin::Item
                    }) =>
            {
                let witnesses = self.witnesses(0);
                self.warn_of(name.span(), &witnesses, None, TEMPORARY);
                let tie = syntax::never_run(self.private, quote!(#witnesses.0.is_for(&#name);));
                *expr = Expr::Verbatim(quote!({ #tie #name }));
            }
            _ if is_element && matches!(expr, Expr::Macro(_)) => {}
            _ if is_made(expr) => self.watch_value(expr),
            _ => {}
        }
    }

    fn watch_value(&mut self, expr: &mut Expr) {
        if !syntax::is_promotable(expr) {
            let witnesses = self.witnesses(0);
            self.warn_of(location(expr), &witnesses, None, TEMPORARY);
            self.tie(expr, &witnesses, None);
        }
    }

    /// The receiver of `call` is a temporary, unless the method takes it by value.
    fn watch_receiver(&mut self, call: &mut Expr) {
        let (private, can_link) = (self.private, probe::can_link(call));
        let arguments = probe::arguments(call).len();
        let Some(span) = probe::subject(call).map(|receiver| location(receiver)) else { return };
        let (receiver, witnesses) = (self.witnesses(0), self.witnesses(arguments));
        let (witness, verdict) =
            (quote!(#receiver.0), generated("borrows", self.temporaries.count));
        let question = can_link.then(|| {
            self.temporaries.witnesses.extend(quote!(let #verdict = #private::Verdict::NEW;));
            let repeated = probe::repeat(call, &probe::in_owner(Expr::PLACEHOLDER), &witnesses);
            probe::ask_if_left_whole(private, &verdict, &witness, &quote!(#witnesses), &repeated)
        });
        self.warn_of(span, &receiver, can_link.then(|| quote!(#verdict)), TEMPORARY);
        if let Some(subject) = probe::subject(call) {
            self.tie(subject, &receiver, question);
        }
        if can_link {
            probe::link_arguments(private, call, &witnesses);
            self.tie(call, &witnesses, None);
        }
    }

    /// Declares one witness, and one for each of some `arguments`.
    fn witnesses(&mut self, arguments: usize) -> Ident {
        self.temporaries.count += 1;
        let name = generated("temporary", self.temporaries.count);
        self.temporaries.witnesses.extend(probe::declare_witnesses(self.private, &name, arguments));
        name
    }

    fn tie(&self, expr: &mut Expr, witnesses: &Ident, then: Option<TokenStream>) {
        let span = Span::mixed_site().located_at(location(expr));
        probe::tie(self.private, expr, witnesses, 0, &TokenStream::new());
        let then = then.map(|code| syntax::never_run(self.private, code));
        *expr = Expr::Verbatim(quote_spanned!(span=> (#expr, { #then }).0));
    }

    fn warn_of(
        &mut self,
        location: Span,
        witnesses: &Ident,
        verdict: Option<TokenStream>,
        reason: &'static str,
    ) {
        let witness = quote!(#witnesses.0);
        self.temporaries.suspects.push(Suspect { location, witness, verdict, reason });
    }
}
