//! Moves variables into and out of their slots.

use std::ops::Range;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Ident, Stmt, parse_quote};

use super::{Emitter, hygienic};
use crate::multi::captures::Capture;
use crate::multi::cfg;
use crate::multi::flow::{NodeId, Origin, VariableId};
use crate::multi::plan::{Binding, Save};
use crate::multi::syntax::{self, generated};

impl Emitter<'_> {
    /// Errors about a slot point at its variable.
    fn location(&self, id: VariableId) -> Span {
        Span::mixed_site().located_at(self.plan.graph.variables[id].name.span())
    }

    /// The borrow checker shows this name when it refuses a borrow across an `.await`.
    fn slot(&self, id: VariableId) -> Ident {
        let owner = self.plan.storage[id].inherits.unwrap_or(id);
        let name = match &self.plan.graph.variables[owner].name {
            name if syntax::is_generated(name) => "value".to_owned(),
            name => name.unraw().to_string(),
        };
        Ident::new(&format!("{name}_kept_across_await_{owner}"), self.location(id))
    }

    /// The one place that asks for the variable to be `Clone`. Unlike the type of a function, that
    /// of a closure has no bounds to fail again wherever the slot is used.
    fn clone_witness(&self, id: VariableId) -> TokenStream {
        let span = self.location(id);
        let private = syntax::located_at(self.private, span);
        quote_spanned!(span=> |__step_value| #private::duplicate(__step_value))
    }

    pub(super) fn capture(&self, id: VariableId, capture: &Capture) -> Vec<Stmt> {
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
        let needs_mut = capture.declared_mut.then(|| syntax::sealed(touch(name)));
        needs_mut.into_iter().chain([declaration]).collect()
    }

    /// Declares the slots that outlast a poll and those that do not, but for those of the captures.
    pub(super) fn declare_slots(&self, captures: usize) -> (TokenStream, TokenStream) {
        let private = self.private;
        let (mut persistent, mut transient) = (Vec::new(), Vec::new());
        for (id, storage) in self.plan.storage.iter().enumerate().skip(captures) {
            if storage.inherits.is_some() {
                continue;
            }
            if storage.persistent {
                let (slot, witness) = (self.slot(id), self.clone_witness(id));
                persistent.push(quote!(let mut #slot = #private::Slot::empty(#witness);));
            } else if storage.has_slot() {
                let slot = self.slot(id);
                transient.push(quote!(let mut #slot = #private::Slot::transient();));
            }
        }
        (quote!(#(#persistent)*), quote!(#(#transient)*))
    }

    /// A closure drops its captures in the order that it first mentions them.
    pub(super) fn drop_order(&self, captures: usize) -> TokenStream {
        let storage = &self.plan.storage;
        let kept = (0..storage.len()).filter(|&id| id < captures || storage[id].persistent);
        let slots = kept.rev().map(|id| self.slot(id));
        quote!(#(let _ = &#slots;)*)
    }

    /// A `mut` that only a later segment needs is not unused.
    pub(super) fn lints_to_allow(&self, mut declared: Range<VariableId>) -> Option<Attribute> {
        let is_needed_later = |id: VariableId| {
            let variable = &self.plan.graph.variables[id];
            !variable.initialised && self.plan.storage[id].used_later
        };
        let allow = || parse_quote!(#[allow(unused_mut, unused_variables)]);
        declared.any(is_needed_later).then(allow)
    }

    /// What follows the first declaration of some variables.
    pub(super) fn after_declaring(&self, declared: Range<VariableId>) -> TokenStream {
        let mut code = TokenStream::new();
        for id in declared.filter(|&id| self.plan.storage[id].has_slot()) {
            let (variable, storage) = (&self.plan.graph.variables[id], self.plan.storage[id]);
            let name = &variable.name;
            if !variable.shadows {
                code.extend(cfg::stand_in(name, &variable.conditions));
            }
            if variable.mutable && variable.initialised && storage.used_later {
                code.extend(touch(name));
            }
            if storage.redeclared || !variable.initialised && storage.used_later {
                code.extend(self.link_type(id));
            }
            // Saving the variable is a use of it, which would hide the warning that this gives.
            if storage.mentions == 0 && !variable.attributed && variable.origin == Origin::Pattern {
                code.extend(quote!(#[allow(unreachable_code, clippy::all, clippy::pedantic)] { let #name = (); };));
            }
            code.extend(self.define_alias(id));
        }
        code
    }

    /// Gives a variable and its slot one type. Borrow checking skips dead code, but inference does not.
    fn link_type(&self, id: VariableId) -> TokenStream {
        let (private, slot) = (self.private, self.slot(id));
        let name = &self.plan.graph.variables[id].name;
        quote! {
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            if false {
                #private::unreachable_step();
                #slot.is_for(&#name);
            }
        }
    }

    /// A macro sees the variables of its definition, so it can name one that is shadowed later.
    fn define_alias(&self, id: VariableId) -> Option<TokenStream> {
        let (alias, name) = (generated("alias", id), &self.plan.graph.variables[id].name);
        self.plan.storage[id].shadowed.then(|| {
            quote! {
                #[allow(unused_macros)]
                macro_rules! #alias { () => { #name } }
            }
        })
    }

    fn refer_to(&self, id: VariableId) -> TokenStream {
        match self.plan.storage[id].shadowed {
            true => {
                let alias = generated("alias", id);
                quote!(#alias!())
            }
            false => self.plan.graph.variables[id].name.to_token_stream(),
        }
    }

    pub(super) fn bind_again(&self, id: VariableId, binding: Binding) -> TokenStream {
        let variable = &self.plan.graph.variables[id];
        let (slot, name) = (self.slot(id), &variable.name);
        let mutability = variable.mutable.then(|| quote!(mut));
        let declare = quote! {
            #[allow(unused, clippy::all, clippy::pedantic)]
            let #mutability #name
        };
        let alias = self.define_alias(id);
        match binding {
            Binding::Take => quote!(#declare = #slot.take(); #alias),
            Binding::Copy => quote!(#declare = #slot.get(); #alias),
            Binding::Unassigned => {
                let link = self.link_type(id);
                quote!(#slot.clear(); #declare; #link #alias)
            }
            Binding::Closing => {
                let closing = generated("closing", id);
                quote!(let #closing = #slot.closing();)
            }
            Binding::Define => {
                let definitions = variable.local_macro.iter().map(|m| &m.definition);
                quote!(#(#[allow(unused_macros)] #definitions)*)
            }
        }
    }

    /// Drops what is left of some variables whose scope has ended, if no segment saw to that.
    pub(super) fn clear(&self, variables: Range<VariableId>) -> TokenStream {
        if self.plan.orders_drops {
            return TokenStream::new();
        }
        let kept = variables.filter(|&id| self.plan.storage[id].persistent);
        let slots = kept.rev().map(|id| self.slot(id));
        quote!(#[allow(unreachable_code)] { #(#slots.clear();)* };)
    }

    /// Saves the variables at `exit`. `outcome` is an expression, never run, of the type of the
    /// `.await` there, if that type may be `!`.
    pub(super) fn saves(&self, exit: NodeId, outcome: Option<TokenStream>) -> TokenStream {
        let (mut code, mut unless_diverging, mut otherwise) = (Vec::new(), Vec::new(), Vec::new());
        for (id, save) in self.plan.saves(exit) {
            match save {
                Save::UnlessDiverging { or_guard } if outcome.is_some() => {
                    unless_diverging.push(self.put(id));
                    otherwise.extend(or_guard.then(|| self.put_if_guard(id)));
                }
                Save::Always | Save::UnlessDiverging { .. } => code.push(self.put(id)),
                Save::IfGuard => code.push(self.put_if_guard(id)),
                Save::StayInSlot => {
                    let closing = generated("closing", id);
                    code.push(quote!(#closing.cancel();));
                }
            }
        }
        if !unless_diverging.is_empty() {
            let private = self.private;
            code.push(hygienic! {
                let __step_gate = #private::ReturnGate::default();
                if false {
                    #private::unreachable_step();
                    __step_gate.observe({ #outcome; });
                }
                if __step_gate.is_open() {
                    __step_gate.pass();
                    #(#unless_diverging)*
                } else {
                    #(#otherwise)*
                }
            });
        }
        quote!(#(#code)*)
    }

    fn put(&self, id: VariableId) -> TokenStream {
        let (slot, variable) = (self.slot(id), self.refer_to(id));
        if self.plan.keeps_own_type(id) {
            quote_spanned!(self.location(id)=> #slot.put(#variable);)
        } else {
            self.behind_gate(quote!(DropGate), id, None)
        }
    }

    fn put_if_guard(&self, id: VariableId) -> TokenStream {
        let has_other_puts = self.plan.keeps_own_type(id) || self.plan.storage[id].held;
        self.behind_gate(quote!(GuardGate), id, has_other_puts.then(|| self.put(id)))
    }

    /// Runs `put` only if the type of the variable opens `gate`. By default, the gate also decides
    /// the type of the slot.
    fn behind_gate(
        &self,
        gate: TokenStream,
        id: VariableId,
        put: Option<TokenStream>,
    ) -> TokenStream {
        let (private, slot, variable) = (self.private, self.slot(id), self.refer_to(id));
        let put = put.unwrap_or_else(
            || quote_spanned!(self.location(id)=> #slot.put(__step_gate.keep(#variable));),
        );
        hygienic! {
            let __step_gate = #private::#gate::default();
            if false {
                #private::unreachable_step();
                __step_gate.observe(&#variable);
            }
            if __step_gate.is_open() {
                __step_gate.pass();
                #put
            }
        }
    }
}

/// Uses the `mut` of a variable that is changed only under a later binding.
fn touch(name: &Ident) -> TokenStream {
    quote!(#[allow(unreachable_code, clippy::used_underscore_binding)] let _ = &mut #name;)
}
