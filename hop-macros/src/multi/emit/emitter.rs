//! The state of the emitter, and the names that it gives to each variable's things.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Ident;
use syn::ext::IdentExt;

use super::dispatch::Link;
use super::returns::Returns;
use super::temporaries::Watched;
use crate::multi::graph::{NodeId, Variable, VariableId};
use crate::multi::plan::{Home, Plan};
use crate::multi::syntax::{self, generated};

pub(super) struct Emitter<'a> {
    pub private: &'a TokenStream,
    pub plan: &'a Plan,
    /// The finished segments, by entry.
    pub chain: BTreeMap<NodeId, Link>,
    /// The number and the keyword of each `.await` written so far.
    pub awaits: Vec<(usize, Span)>,
    pub returns: Returns,
    pub temporaries: Watched,
}

impl<'a> Emitter<'a> {
    pub fn new(private: &'a TokenStream, plan: &'a Plan, returns: Returns) -> Self {
        let (chain, awaits, temporaries) = Default::default();
        Self { private, plan, chain, awaits, returns, temporaries }
    }

    pub fn variable(&self, id: VariableId) -> &'a Variable {
        &self.plan.layout.graph.variables[id]
    }

    /// Errors about a slot point at its variable.
    pub fn location(&self, id: VariableId) -> Span {
        Span::mixed_site().located_at(self.variable(id).name.span())
    }

    /// The variable's name in messages.
    pub fn shown(&self, id: VariableId) -> Option<String> {
        let name = &self.variable(id).name;
        let text = name.unraw().to_string();
        let is_ours = syntax::is_generated(name) || text.starts_with("__hop_");
        (!is_ours).then(|| text.replace("__self", "self"))
    }

    /// The borrow checker shows this name when it refuses a borrow across an `.await`.
    pub fn slot(&self, id: VariableId) -> Ident {
        let owner = self.plan.storage[id].inherits.unwrap_or(id);
        let name = self.shown(owner).unwrap_or_else(|| "value".to_owned());
        let rule = "is_kept_across_await_so_it_cannot_borrow_a_local";
        Ident::new(&format!("{name}_{rule}_{owner}"), self.location(id))
    }

    pub fn transient(&self, id: VariableId) -> Ident {
        let name = format!("value_is_kept_past_code_that_awaits_so_borrow_afterwards_{id}");
        Ident::new(&name, self.location(id))
    }

    /// The runtime's `Place` in which the variable is between two segments that use it.
    pub fn home(&self, id: VariableId) -> TokenStream {
        match self.plan.storage[id].home {
            Home::Transient => self.transient(id).into_token_stream(),
            _ => self.resting_place(id),
        }
    }

    /// The runtime's `Place` in its slot.
    pub fn resting_place(&self, id: VariableId) -> TokenStream {
        let slot = self.slot(id);
        quote::quote_spanned!(self.location(id)=> #slot.0)
    }

    /// An expression, for code that never runs, that gives the `Witness` of the variable's type.
    pub fn witness(&self, id: VariableId) -> TokenStream {
        match self.plan.storage[id].home {
            Home::Nowhere => generated("type", id).into_token_stream(),
            _ => {
                let home = self.home(id);
                quote!(#home.witness())
            }
        }
    }

    /// The variable itself, even where another has its name.
    pub fn refer_to(&self, id: VariableId) -> TokenStream {
        match self.plan.storage[id].shadowed {
            true => {
                let alias = generated("alias", id);
                quote!(#alias!())
            }
            false => self.variable(id).name.to_token_stream(),
        }
    }
}
