//! Warns of the values without a variable that an `async fn` would keep across an `.await`.
//!
//! A machine drops them before it. Each is given a witness, for the warning to look at its type:
//!
//! ```text
//! match lock().state { … AWAIT … }   =>   match (WITNESS.link(lock()),).0.state { … AWAIT … }
//! ```
//!
//! The tuple keeps the call from being given a type that is expected only after a coercion.

use std::ops::Range;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Ident, Local, Pat, Stmt, UnOp};

use super::emitter::Emitter;
use crate::multi::graph::VariableId;
use crate::multi::patterns::{self, Parts};
use crate::multi::std_macros::{Kind, StdMacro, is_constant};
use crate::multi::step::Step;
use crate::multi::syntax::{self, generated};
use crate::multi::{cfg, probe, warnings};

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
            Step::If { condition: Expr::Let(test), then } if then.awaits() => {
                let mut before = self.watch_scrutinee(&mut test.expr, &[&test.pat]);
                self.lint_for_unseen(&test.pat, then.bound.clone()).to_tokens(&mut before);
                return before;
            }
            Step::Match { scrutinee, arms }
                if arms.iter().all(|a| cfg::among(&a.attrs).is_none()) =>
            {
                let mut patterns = Vec::new();
                let mut is_rest_empty = false;
                for arm in arms {
                    if arm.body.awaits() {
                        arm.attrs
                            .extend(self.lint_for_unseen(&arm.pattern, arm.body.bound.clone()));
                        patterns.push((!is_rest_empty).then_some(&arm.pattern));
                    }
                    let is_guarded = matches!(arm.pattern, Pat::Guard(_));
                    is_rest_empty |= !is_guarded && patterns::misses_nothing(&arm.pattern);
                }
                if !patterns.is_empty() {
                    let patterns: Vec<_> = patterns.into_iter().flatten().collect();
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
            Expr::Block(block) => {
                if let Some(Stmt::Expr(tail, None)) = block.block.stmts.last_mut() {
                    self.extended_in(tail);
                }
            }
            _ => elements(expr).into_iter().flatten().for_each(|part| self.extended_in(part)),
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
        if is_made(expr) && !(is_element && matches!(expr, Expr::Macro(_))) {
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

struct Finder<'a, 'b>(&'a mut Emitter<'b>);

impl VisitMut for Finder<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // What it is made of decides, before that is changed.
        let has_made_receiver = matches!(expr, Expr::MethodCall(call)
            if !TAKE_SELF.iter().any(|name| call.method == name)
                && (is_made(&call.receiver) || matches!(*call.receiver, Expr::Array(_) | Expr::Tuple(_) | Expr::Struct(_)))
                && !syntax::is_promotable(&call.receiver));
        match expr {
            // These end their own temporaries.
            Expr::Async(_)
            | Expr::Block(_)
            | Expr::Closure(_)
            | Expr::Const(_)
            | Expr::ForLoop(_)
            | Expr::If(_)
            | Expr::Loop(_)
            | Expr::Unsafe(_)
            | Expr::While(_)
            | Expr::Binary(syn::ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. }) => return,
            _ if cfg::on_expr(expr).is_some() => return,
            Expr::Struct(literal)
                if literal.fields.iter().any(|f| cfg::among(&f.attrs).is_some()) =>
            {
                return;
            }
            Expr::Match(matching) => return self.visit_expr_mut(&mut matching.expr),
            Expr::Macro(call) => return self.visit_arguments(&mut call.mac),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        match expr {
            Expr::Reference(syn::ExprReference { expr: place, .. })
            | Expr::Field(syn::ExprField { base: place, .. })
            | Expr::Index(syn::ExprIndex { expr: place, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: place, .. }) => {
                self.0.keep_in_place(place, false);
            }
            Expr::Binary(comparison) if syntax::is_comparison(comparison.op) => {
                self.0.keep_in_place(&mut comparison.left, false);
                self.0.keep_in_place(&mut comparison.right, false);
            }
            _ if has_made_receiver => self.0.watch_receiver(expr),
            _ => {}
        }
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}

impl Finder<'_, '_> {
    /// Of the standard macros that give a value, only these pass their temporaries on.
    fn visit_arguments(&mut self, call: &mut syn::Macro) {
        if StdMacro::parse(call).is_some_and(|parsed| parsed.kind == Kind::Matches)
            || call.path.is_ident("vec")
        {
            StdMacro::edit(call, |argument| self.visit_expr_mut(argument));
        }
    }
}

/// hop's own methods, which need no question.
const TAKE_SELF: &[&str] = &["__hop_enact", "handle", "resume"];

/// Whether `expr` makes a new value that may have a destructor.
fn is_made(expr: &Expr) -> bool {
    match syntax::ungrouped(expr) {
        Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_) | Expr::Verbatim(_) => true,
        Expr::Macro(call) => !is_constant(&call.mac) && !call.mac.path.is_ident("format_args"),
        _ => false,
    }
}

/// Where a warning about `expr` points.
fn location(expr: &Expr) -> Span {
    match syntax::ungrouped(expr) {
        Expr::MethodCall(tied)
            if matches!(*tied.receiver, Expr::Block(_)) && tied.method == "link" =>
        {
            tied.args.first().map_or(tied.method.span(), location)
        }
        Expr::Call(call) if matches!(*call.func, Expr::Verbatim(_)) => {
            call.args.first().map_or(call.func.span(), location)
        }
        other => syntax::location(other),
    }
}

/// The parts of a tuple, an array, a struct or a variant.
fn elements(expr: &mut Expr) -> Option<Vec<&mut Expr>> {
    match expr {
        Expr::Paren(paren) => elements(&mut paren.expr),
        Expr::Group(group) => elements(&mut group.expr),
        Expr::Tuple(tuple) => Some(tuple.elems.iter_mut().collect()),
        Expr::Array(array) => Some(array.elems.iter_mut().collect()),
        Expr::Call(call)
            if syntax::as_name(&call.func)
                .is_some_and(|f| f == "Some" || f == "Ok" || f == "Err") =>
        {
            Some(call.args.iter_mut().collect())
        }
        _ => None,
    }
}

/// `pattern` with a name for each `_`, and those names, unless it leaves a part unbound in another way.
fn name_wildcards(pattern: &Pat) -> Option<(Pat, Vec<Ident>)> {
    struct Namer(Vec<Ident>);

    impl VisitMut for Namer {
        fn visit_pat_mut(&mut self, pattern: &mut Pat) {
            match pattern {
                Pat::Wild(_) => {
                    let name = generated("unbound", self.0.len());
                    *pattern = syntax::binding(&name, false);
                    self.0.push(name);
                }
                Pat::Or(_) => {}
                _ => visit_mut::visit_pat_mut(self, pattern),
            }
        }
    }

    let (mut named, mut namer) = (pattern.clone(), Namer(Vec::new()));
    namer.visit_pat_mut(&mut named);
    let parts = Parts::of([&named]);
    let binds_all = !parts.skips && !parts.borrows() && parts.macros.is_empty();
    binds_all.then_some((named, namer.0))
}

/// Where the user's part of `pattern` starts. That of a `for` is put in a `Some`.
fn start_of(pattern: &Pat) -> Span {
    match pattern {
        Pat::TupleStruct(some) if some.path.leading_colon.is_some() => some.elems.span(),
        _ => pattern.span(),
    }
}
