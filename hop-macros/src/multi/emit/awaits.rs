//! The protocol of an `.await`.
//!
//! A segment ends by handing over its operand, and the next one starts that. So no destructor of the
//! user's can run between a start that has to wait and the return of `Pending`.
//!
//! Hygiene does not stop a user's `const` from shadowing a generated variable. So the protocol is
//! called by path, and needs a permit and a ticket, of which no constant can be made.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, Ident, Index};

use super::emitter::Emitter;
use crate::multi::probe;
use crate::multi::step::Await;
use crate::multi::syntax::{self, generated, hygienic};

/// A variable for each ticket is slow to compile, and so is one tuple for a long body.
const TICKETS_IN_A_GROUP: usize = 16;

/// The borrow checker shows this name when it refuses an operand that borrows a local.
fn tickets(group: usize) -> Ident {
    let rule = "what_is_awaited_in_multi_cannot_borrow_a_local";
    Ident::new(&format!("{rule}_{group}"), Span::mixed_site())
}

impl Emitter<'_> {
    /// Declares what outlasts a poll, and what lasts for one pass along the chain.
    pub fn declare_awaits(&self) -> (TokenStream, TokenStream) {
        let (private, none) = (self.private, hygienic!(::core::option::Option::None));
        let (mut lasting, mut passing) = (TokenStream::new(), TokenStream::new());
        for (group, awaits) in self.awaits.chunks(TICKETS_IN_A_GROUP).enumerate() {
            let (name, nones) = (tickets(group), awaits.iter().map(|_| &none));
            let operands = awaits.iter().map(|&(number, _)| generated("operand", number));
            lasting.extend(hygienic!(let mut #name = #private::Tickets((#(#nones,)*));));
            // Mentioned as a whole, the group is captured as a whole.
            passing.extend(hygienic!(let _ = &#name; #(let mut #operands = #none;)*));
        }
        (lasting, passing)
    }

    /// The code that ends a segment at `step`, whose operand is finished, and the code that starts
    /// the next.
    pub fn suspension(&mut self, step: &mut Await) -> (TokenStream, TokenStream) {
        let group = tickets(self.awaits.len() / TICKETS_IN_A_GROUP);
        let ticket = Index::from(self.awaits.len() % TICKETS_IN_A_GROUP);
        self.awaits.push((step.number, step.span));
        let (before, after) = self.refuse_loans(step);
        let (private, value) = (self.private, self.awaited(step.resume - 1, &step.operand));
        let operand = generated("operand", step.number);
        let advance = hygienic!(#private::Permit::advance(__step_permit, #operand, &mut (#group.0).#ticket, __step_cx));

        let span = Span::mixed_site().located_at(step.span);
        let mut leave =
            quote_spanned!(span=> #before #operand = ::core::option::Option::Some(#value); #after);
        leave.extend(self.go_to(step.resume - 1, step.resume, Some(&advance)));

        let mut result = generated("result", step.number);
        result.set_span(step.span);
        let resume = hygienic! {
            let ::core::option::Option::Some(#result) = #advance else { break '__step_dispatch };
        };
        (leave, resume)
    }

    /// What goes before and after the operand, to refuse an operation that borrows a local.
    fn refuse_loans(&self, step: &mut Await) -> (TokenStream, TokenStream) {
        let (Expr::MethodCall(checked), [_, ..]) = (&mut step.operand, &step.lent[..]) else {
            return Default::default();
        };
        let (private, witnesses) = (self.private, generated("awaited", step.number));
        probe::tie(private, &mut checked.receiver, &witnesses, 0, &TokenStream::new());
        let check = |local: &Ident| {
            let span = Span::call_site().located_at(local.span());
            quote_spanned!(span=> #private::OperandGate::of(#witnesses.0).given(&#local).may_be_lent(());)
        };
        let checks = step.lent.iter().map(check).collect();
        (probe::declare_witnesses(private, &witnesses, 0), syntax::never_run(private, checks))
    }
}
