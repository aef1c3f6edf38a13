//! Declares the slots, and binds variables from them.

use std::ops::Range;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Attribute, Expr, Ident, Stmt, Token, parse_quote};

use super::emitter::Emitter;
use crate::multi::captures::Capture;
use crate::multi::graph::{NodeId, Origin, VariableId};
use crate::multi::plan::{Binding, Home};
use crate::multi::syntax::{self, generated};
use crate::multi::{cfg, warnings};

impl Emitter<'_> {
    /// The one place that asks for the variable to be `Clone`. Unlike the type of a function, that
    /// of a closure has no bounds to fail again wherever the slot is used.
    fn clone_witness(&self, id: VariableId) -> TokenStream {
        let span = self.location(id);
        let private = syntax::located_at(self.private, span);
        quote_spanned!(span=> |__step_value| #private::duplicate(__step_value))
    }

    pub fn capture(&self, id: VariableId, capture: &Capture) -> Vec<Stmt> {
        let (private, name) = (self.private, &capture.name);
        let witness = Expr::Verbatim(self.clone_witness(id));
        let (constructor, value) = match capture.cloned {
            true => (quote!(cloning), syntax::reference(syntax::name(name))),
            false => (quote!(holding), syntax::name(name)),
        };
        let slot = syntax::call(quote!(#private::Slot::#constructor), [value, witness]);
        let mut declaration = syntax::local(syntax::binding(&self.slot(id), true), Some(slot));
        if let Stmt::Local(local) = &mut declaration {
            local.attrs = vec![parse_quote!(#[allow(clippy::used_underscore_binding)])];
        }
        let needs_mut = capture.declared_mut.then(|| touch(name));
        let is_no_cell = capture.shared_use.map(|shared| {
            let gate = quote!(#private::CellGate::of(&#name));
            let span = Span::call_site().located_at(shared.span);
            let itself = match shared.may_change {
                true => quote_spanned!(span=> #gate.may_be_cloned();),
                false => quote_spanned!(shared.span=> #[warn(warnings, deprecated)] #gate.may_be_read_from_a_clone();),
            };
            let inside = warnings::if_it_holds_a_cell(private, name, shared.span);
            syntax::never_run(private, quote!(#itself #inside))
        });
        needs_mut.into_iter().chain(is_no_cell).map(syntax::sealed).chain([declaration]).collect()
    }

    /// Declares the slots that outlast a poll and the places that do not, but for the captures' slots.
    pub fn declare_slots(&self, captures: usize) -> (TokenStream, TokenStream) {
        let private = self.private;
        let (mut persistent, mut transient) = (TokenStream::new(), TokenStream::new());
        for (id, storage) in self.plan.storage.iter().enumerate().skip(captures) {
            if storage.has_slot() && storage.inherits.is_none() {
                let (slot, witness) = (self.slot(id), self.clone_witness(id));
                persistent.extend(quote!(let mut #slot = #private::Slot::empty(#witness);));
            }
            if storage.home == Home::Transient {
                let place = self.transient(id);
                transient.extend(quote!(let mut #place = #private::Place::EMPTY;));
            }
        }
        (persistent, transient)
    }

    /// A closure drops its captures in the order that it first mentions them.
    pub fn drop_order(&self, captures: usize) -> TokenStream {
        let storage = &self.plan.storage;
        let kept = (0..storage.len()).filter(|&id| id < captures || storage[id].has_slot());
        let slots = kept.rev().map(|id| self.slot(id));
        quote!(#(let _ = &#slots;)*)
    }

    /// A `mut` that only a later segment needs is not unused.
    pub fn lints_to_allow(&self, mut declared: Range<VariableId>) -> Option<Attribute> {
        let is_needed_later =
            |id| !self.variable(id).initialised && self.plan.storage[id].used_later;
        let allow = || parse_quote!(#[allow(unused_mut, unused_variables)]);
        declared.any(is_needed_later).then(allow)
    }

    /// What follows the first declaration of some variables.
    pub fn after_declaring(&self, declared: Range<VariableId>) -> TokenStream {
        let mut code = TokenStream::new();
        for id in declared {
            let (variable, storage) = (self.variable(id), &self.plan.storage[id]);
            code.extend(storage.unveiled.iter().map(|&hidden| self.check_unveiled(hidden)));
            code.extend(self.warn_if_ambiguous(id));
            if storage.home == Home::Nowhere && !storage.needs_type() {
                continue;
            }
            let name = &variable.name;
            if !variable.shadows {
                code.extend(cfg::stand_in(name, &variable.conditions));
            }
            if variable.mutable && variable.initialised && storage.used_later {
                code.extend(touch(name));
            }
            if storage.inherits.is_none() && (storage.needs_type() || !variable.initialised) {
                code.extend(self.link_type(id));
            }
            // Saving the variable is a use of it, which would hide the warning that this gives.
            let is_unused = self.plan.layout.uses[id].is_empty();
            if is_unused && !variable.attributed && variable.origin == Origin::Pattern {
                let (private, keyword) = (self.private, variable.mut_span.map(Token![mut]));
                let allow = quote!(#[allow(unused_mut, clippy::all, clippy::pedantic)]);
                code.extend(quote!(#allow { let #keyword #name = #private::Unused; };));
            }
            code.extend(self.refuse_view(id));
            code.extend(self.define_alias(id));
            code.extend(self.declare_parking(id, variable.declared, None));
        }
        code
    }

    fn refuse_view(&self, id: VariableId) -> Option<TokenStream> {
        let (private, local) = (self.private, &self.plan.layout.loan_across_await(id)?.local);
        let span = Span::call_site().located_at(local.span());
        // Under its own name, the local cannot be told any more.
        (*local != self.variable(id).name).then(|| {
            syntax::never_run(
                private,
                quote_spanned!(span=> #private::ViewGate::of(&#local).may_be_lent(());),
            )
        })
    }

    /// Tells generated code the variable's type.
    fn link_type(&self, id: VariableId) -> TokenStream {
        let (witness, name) = (self.witness(id), &self.variable(id).name);
        syntax::never_run(self.private, quote!(#witness.is_for(&#name);))
    }

    /// A macro sees the variables of its definition, so it can name one that is shadowed later.
    fn define_alias(&self, id: VariableId) -> Option<TokenStream> {
        let (alias, name) = (generated("alias", id), &self.variable(id).name);
        self.plan.storage[id].shadowed.then(|| {
            quote! {
                #[allow(unused_macros)]
                macro_rules! #alias { () => { #name } }
            }
        })
    }

    /// A place beside the variable, and so dropped in its turn, for a value that is set aside.
    fn declare_parking(
        &self,
        id: VariableId,
        at: NodeId,
        value: Option<TokenStream>,
    ) -> Option<TokenStream> {
        self.plan.segment(at).parking.contains(&id).then(|| {
            let (private, parking) = (self.private, generated("parking", id));
            let value = value.unwrap_or_else(|| quote!(#private::Place::EMPTY));
            let resting = self.resting_place(id);
            let link = syntax::never_run(private, quote!(#resting = #parking;));
            quote!(#[allow(unused_mut)] let mut #parking = #value; #link)
        })
    }

    /// Binds a variable in the segment that starts at `entry`.
    pub fn bind_again(&self, entry: NodeId, id: VariableId, binding: Binding) -> TokenStream {
        let variable = self.variable(id);
        let (name, resting) = (&variable.name, self.resting_place(id));
        let mutability =
            variable.mutable.then(|| Token![mut](variable.mut_span.unwrap_or(name.span())));
        let declare = quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic)] let #mutability #name);
        let alias = self.define_alias(id);
        match binding {
            Binding::Take => {
                let (home, parking) = (self.home(id), self.declare_parking(id, entry, None));
                quote!(#declare = #home.take(); #alias #parking)
            }
            Binding::Unassigned => {
                let parking = self.declare_parking(id, entry, Some(quote!(#resting.vacate())));
                let (source, method) = match self.plan.storage[id].home {
                    Home::Nowhere => (self.witness(id), quote!(value)),
                    _ => (self.home(id), quote!(take)),
                };
                // This gives it its type, in the way that is quickest to compile.
                quote!(#declare; if false { loop {} #name = #source.#method(); } #alias #parking)
            }
            Binding::Closing => {
                let closing = generated("closing", id);
                quote!(let #closing = #resting.closing();)
            }
            Binding::Define => {
                let definitions = variable.local_macro.iter().map(|m| &m.definition);
                quote!(#(#definitions)*)
            }
        }
    }

    /// Drops what is left of some variables whose scope has ended, if no segment saw to that.
    pub fn clear(&self, variables: Range<VariableId>) -> TokenStream {
        if self.plan.orders_drops {
            return TokenStream::new();
        }
        let kept = variables.filter(|&id| self.plan.storage[id].has_slot());
        let places = kept.rev().map(|id| self.resting_place(id));
        quote!({ #(#places.clear();)* };)
    }
}

/// Uses the `mut` of a variable that is changed only under a later binding.
fn touch(name: &Ident) -> TokenStream {
    quote!(#[allow(clippy::used_underscore_binding)] let _ = &mut #name;)
}
