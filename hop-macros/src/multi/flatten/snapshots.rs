//! An operand that a later one may change, if Rust has copied it by then and not borrowed it.
//!
//! ```text
//! p.n.min(f(p.next()).await)   =>   let early = SNAPSHOT(p.n); AWAIT f(p.next());
//!                                   if EARLY IS A COPY, AND `min` TAKES NO `&mut self` {
//!                                       early.min(RESULT)
//!                                   } else {
//!                                       p.n.min(RESULT)
//!                                   }
//! ```

use quote::quote;
use syn::{Expr, Ident, Stmt, parse_quote};

use super::flattener::Flattener;
use crate::multi::probe;
use crate::multi::syntax::{self, generated, hygienic};

impl Flattener<'_> {
    pub(super) fn take_snapshot(&mut self, place: &mut Expr) -> Ident {
        let private = self.private;
        *place = self.repeatable(syntax::take(place));
        let borrow = syntax::reference(place.clone());
        let take = quote!(#private::Snapshot::of(&#place).take);
        let snapshot = self.temporary(place);
        let mut declaration =
            syntax::local(syntax::binding(&snapshot, true), Some(syntax::call(take, [borrow])));
        if let Stmt::Local(local) = &mut declaration {
            local.attrs.push(parse_quote!(#[allow(unused_mut, static_mut_refs)]));
        }
        self.plain(declaration);
        snapshot
    }

    /// `expr` is a comparison or a call, whose first operand is the place of `snapshot`.
    pub(super) fn use_snapshot(&mut self, snapshot: &Ident, expr: &mut Expr) {
        let read = |method: Ident, place: &Expr| {
            let mut call: syn::ExprMethodCall = parse_quote!(#snapshot.#method());
            call.args.push(syntax::reference(place.clone()));
            syntax::dereference(Expr::MethodCall(call))
        };
        if let Expr::Binary(comparison) = expr {
            *comparison.left = read(parse_quote!(or), &comparison.left);
        } else if let Some(place) = probe::subject(expr).cloned() {
            let mut on_copy = expr.clone();
            if let Some(subject) = probe::subject(&mut on_copy) {
                *subject = read(parse_quote!(copy_of), &place);
            }
            *expr = self.on_copy_if_possible(snapshot, &place, on_copy, syntax::take(expr));
        }
        if self.is_unsafe {
            let allow = parse_quote!(#[allow(static_mut_refs)]);
            let allowed =
                syntax::block_with(vec![allow], vec![Stmt::Expr(syntax::take(expr), None)]);
            *expr = syntax::block(vec![Stmt::Expr(allowed, None)]);
        }
    }

    fn on_copy_if_possible(
        &mut self,
        snapshot: &Ident,
        place: &Expr,
        on_copy: Expr,
        mut on_place: Expr,
    ) -> Expr {
        let (private, number) = (self.private, self.number());
        let (reads, witnesses) = (generated("reads", number), generated("arguments", number));
        let declare =
            probe::declare_witnesses(private, &witnesses, probe::arguments(&mut on_place).len());
        self.plain(syntax::sealed(quote!(let #reads = #private::Verdict::NEW; #declare)));

        let repeated =
            probe::repeat(&mut on_place, &Expr::Verbatim(hygienic!(*__step_lender)), &witnesses);
        let question = hygienic! {
            let mut __step_lender = #private::Witness::lender(&#place);
            #reads.only_reads(#witnesses, |#witnesses| {
                #private::unreachable_step();
                let __step_whole = &__step_lender;
                #repeated
            });
        };
        probe::link(private, &mut on_place, &witnesses, &question);
        let applies = quote!(#snapshot.exists().and(#reads));
        let on_copy = syntax::block(vec![
            syntax::sealed(quote!(#applies.pass();)),
            Stmt::Expr(on_copy, None),
        ]);
        let on_place = syntax::block(vec![Stmt::Expr(on_place, None)]);
        syntax::if_else(parse_quote!(#applies.holds()), on_copy, Some(on_place))
    }
}
