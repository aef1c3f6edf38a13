//! Shapes what the borrow checker says of a borrow across an `.await`, or of a use after a move.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

use super::emitter::Emitter;
use crate::extent::Extent;
use crate::multi::graph::{NodeId, VariableId};

/// The borrow checker shows this name, even where it cannot quote the source of the runtime.
fn lifetime() -> Ident {
    Ident::new("a_multi_body_cannot_borrow_a_local_across_await", Span::mixed_site())
}

impl Emitter<'_> {
    /// Also gives its first mention. Of the lifetimes that a borrow would have to outlive, rustc explains
    /// the one that was captured first.
    pub fn declare_lifetime(&self) -> (TokenStream, TokenStream) {
        if self.plan.loans.is_empty() {
            return Default::default();
        }
        let (private, lifetime) = (self.private, lifetime());
        (quote!(let #lifetime = #private::Lifetime::NEW;), quote!(let _ = &#lifetime;))
    }

    fn checked(&self, value: &impl ToTokens) -> TokenStream {
        let (private, lifetime) = (self.private, lifetime());
        quote!(#private::Lifetime::outlasted_by(#lifetime, #value))
    }

    /// `operand`, to be awaited at `exit`.
    pub fn awaited(&self, exit: NodeId, operand: &impl ToTokens) -> TokenStream {
        match self.plan.loans.get(&exit).is_some_and(|loans| loans.to_operand) {
            true => self.checked(operand),
            false => operand.to_token_stream(),
        }
    }

    /// The variable, to be moved at `exit`.
    ///
    /// If it is borrowed, neither that move nor the end of its scope is allowed. rustc reports only the
    /// first if it has the very span of the borrow.
    pub fn moved_at(&self, exit: NodeId, id: VariableId) -> TokenStream {
        let loans = self.plan.loans.get(&exit);
        let loan = loans.and_then(|loans| loans.lenders.get(&id).copied());
        let next = self.plan.doubtful_saves.get(&(exit, id)).filter(|next| next.is_by_value);
        let variable = match loan.or(next.map(|next| next.extent)) {
            Some(extent) if !self.plan.storage[id].shadowed => self.spanning(id, extent),
            _ => self.refer_to(id),
        };
        match loans.is_some_and(|loans| loans.borrowers.contains(&id)) {
            true => self.checked(&variable),
            false => variable,
        }
    }

    /// If the variable has moved before `exit`, this makes rustc point at its next use, as it does in an
    /// `async fn`, and not at the code that saves it.
    pub fn borrow_as_next_use(&self, exit: NodeId, id: VariableId) -> Option<TokenStream> {
        let next = self.plan.doubtful_saves.get(&(exit, id)).filter(|next| !next.is_by_value)?;
        let is_lent =
            self.plan.loans.get(&exit).is_some_and(|loans| loans.lenders.contains_key(&id));
        if self.plan.storage[id].shadowed || is_lent && self.variable(id).mutable {
            return None;
        }
        let variable = self.spanning(id, next.extent);
        let borrow = quote_spanned!(next.extent.0=> &#variable);
        Some(quote!(let _ = #borrow;))
    }

    /// Unlike `x`, `x::<>` can span several tokens of the source.
    fn spanning(&self, id: VariableId, Extent(first, last): Extent) -> TokenStream {
        let mut name = self.variable(id).name.clone();
        name.set_span(name.span().located_at(first));
        quote_spanned!(last=> #name::<>)
    }
}
