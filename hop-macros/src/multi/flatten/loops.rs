//! Flattens loops and labelled blocks.
//!
//! ```text
//! while c { body }       =>   'end: { 'head: loop { if c { body; continue 'head } break 'end } }
//! for p in e { body }    =>   let mut i = e.into_iter(); while let Some(p) = i.next() { body }
//! ```

use proc_macro2::Span;
use syn::{
    Block, ExprForLoop, ExprLoop, ExprWhile, Label, Lifetime, parse_quote, parse_quote_spanned,
};

use super::destination::Destination;
use super::flattener::{Flattener, Target};
use super::outline;
use crate::extent::Extent;
use crate::multi::step::{Arm, Step};
use crate::multi::syntax;

impl Flattener<'_> {
    pub(super) fn labelled_block(&mut self, label: Label, block: Block, to: &Destination) {
        self.join(|this, end| {
            this.targets.push(Target {
                label: Some(label),
                end: end.clone(),
                head: None,
                destination: to.clone(),
            });
            this.block(None, block, to);
            this.targets.pop();
            this.leave(end, to);
        });
    }

    pub(super) fn endless_loop(&mut self, expr: ExprLoop, destination: &Destination) {
        self.repeat(expr.label, destination, |this, head, _| {
            this.iteration(expr.body, head);
        });
    }

    pub(super) fn while_loop(&mut self, expr: ExprWhile, destination: &Destination) {
        let unit = outline::unit_of_while(&expr);
        self.repeat(expr.label, &Destination::Unit, |this, head, end| {
            this.when(*expr.cond, |this| this.iteration(expr.body, head));
            this.jump(end);
        });
        self.deliver_unit(unit, destination);
    }

    pub(super) fn for_loop(&mut self, expr: ExprForLoop, destination: &Destination) {
        let unit = outline::unit_of_for(&expr);
        let scope = self.scope(|this| {
            // As in rustc's own expansion, both calls stand at the head, and so fail as one.
            let extent @ Extent(first, last) = Extent::of(&expr.expr);
            let iterator = syntax::lasting(this.number(), syntax::location(&expr.expr));
            let head = this.hoist(*expr.expr);
            let start = outline::iter_call(extent, ("IntoIterator", "into_iter"), |path| {
                syntax::lending_call(path, [head])
            });
            this.plain(syntax::local(syntax::binding(&iterator, true), Some(start)));

            this.repeat(expr.label, &Destination::Unit, |this, head, end| {
                let item = expr.pat;
                let some = Arm {
                    attrs: Vec::new(),
                    pattern: parse_quote!(::core::option::Option::Some(#item)),
                    body: this.scope(|this| this.iteration(expr.body, head)),
                    end: Span::call_site(),
                };
                let none = Arm {
                    attrs: Vec::new(),
                    pattern: parse_quote!(::core::option::Option::None),
                    body: this.scope(|this| this.jump(end)),
                    end: Span::call_site(),
                };
                let mut at_last = iterator.clone();
                at_last.set_span(iterator.span().located_at(last));
                let borrow = parse_quote_spanned!(first=> &mut #at_last);
                this.steps.push(Step::Match {
                    scrutinee: outline::iter_call(extent, ("Iterator", "next"), |path| {
                        syntax::call(path, [borrow])
                    }),
                    tokens: Default::default(),
                    arms: vec![some, none],
                });
            });
        });
        self.steps.push(Step::Scope(scope));
        self.deliver_unit(unit, destination);
    }

    /// Adds a loop. `fill` is given the labels that go on with it and that leave it.
    fn repeat(
        &mut self,
        label: Option<Label>,
        destination: &Destination,
        fill: impl FnOnce(&mut Self, &Lifetime, &Lifetime),
    ) {
        self.join(|this, end| {
            let head = this.label();
            this.targets.push(Target {
                label,
                end: end.clone(),
                head: Some(head.clone()),
                destination: destination.clone(),
            });
            let body = this.scope(|this| fill(this, &head, end));
            this.targets.pop();
            this.steps.push(Step::Loop { label: head, body, head: 0 });
        });
    }

    fn iteration(&mut self, body: Block, head: &Lifetime) {
        self.block(None, body, &Destination::Unit);
        self.plain(syntax::statement(parse_quote!(continue #head)));
    }
}
