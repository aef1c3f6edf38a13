//! The protocol of an `.await`.
//!
//! The operand is carried out of the segment before it is started, so that no destructor of the
//! user's can run between a `start` that has to wait and the return of `Pending`.
//!
//! Hygiene does not stop a user's `const` from shadowing a generated variable. So the protocol is
//! called by path, on types of which no constant can be made.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::Ident;

use super::{Emitter, dispatch, hygienic};
use crate::multi::step::Await;
use crate::multi::syntax::generated;

/// What surrounds a segment for one of its awaits.
pub(super) struct Start {
    pub before: TokenStream,
    pub after: TokenStream,
}

struct Names {
    operand: Ident,
    waiting: Ident,
    handover: Ident,
    result: Ident,
}

impl Names {
    fn of(number: usize) -> Self {
        Self {
            operand: generated("operand", number),
            // The borrow checker shows this name when it refuses an operand that borrows a local.
            waiting: Ident::new(&format!("operand_of_await_{number}"), Span::mixed_site()),
            handover: generated("handover", number),
            result: generated("result", number),
        }
    }
}

impl Emitter<'_> {
    /// Declares what outlasts a poll, and what lasts for one pass along the chain.
    pub(super) fn declare_awaits(&self) -> (TokenStream, TokenStream) {
        let private = self.private;
        let declare = |&number| {
            let Names { waiting, handover, .. } = Names::of(number);
            (
                hygienic!(let mut #waiting = ::core::option::Option::None;),
                hygienic!(let mut #handover = #private::Handover::empty();),
            )
        };
        self.awaits.iter().map(declare).unzip()
    }

    /// The code that ends a segment at `step`.
    pub(super) fn leave_at_await(&mut self, mut step: Await) -> TokenStream {
        let private = self.private;
        let Names { operand, waiting, handover, .. } = Names::of(step.number);
        let exit = step.resume - 1;
        let next = dispatch::number(self.plan.segments[&step.resume].number);
        let start = Start {
            before: hygienic!(let mut #operand = ::core::option::Option::None;),
            after: hygienic! {
                if let ::core::option::Option::Some(__step_operand) = #operand {
                    let __step_started = #private::Permit::start(__step_permit, __step_operand, __step_cx);
                    if #private::Handover::must_wait(&mut #handover, __step_started, &mut #waiting) {
                        *__step_resume_at = #next;
                        break '__step_dispatch;
                    }
                    __step_at = #next;
                }
            },
        };
        self.awaits.push(step.number);
        let entry = self.plan.entry_of(exit);
        self.starts.entry(entry).or_default().push(start);

        let outcome = hygienic!(#private::outcome(#private::Permit::start(__step_permit, __step_operand, __step_cx)));
        let saves = self.saves(exit, step.may_end_branch.then_some(outcome));
        self.fill_jumps(&mut step.operand);
        let value = step.operand;
        let evaluate =
            quote_spanned!(Span::mixed_site().located_at(step.span)=> let __step_operand = #value;);
        hygienic! {
            #evaluate
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            {
                #saves
                #operand = ::core::option::Option::Some(__step_operand);
                break '__step_segment;
            };
        }
    }

    /// The code that starts the segment after an `.await`.
    pub(super) fn resume(&self, step: &Await) -> TokenStream {
        let private = self.private;
        let Names { waiting, handover, mut result, .. } = Names::of(step.number);
        result.set_span(step.span);
        hygienic! {
            #[allow(unreachable_code)]
            if #private::Handover::is_empty(&#handover) {
                let __step_waiting = #private::present(::core::option::Option::take(&mut #waiting));
                #private::Handover::put(&mut #handover, #private::Permit::finish(__step_permit, __step_waiting, __step_cx));
            }
            let #result = #private::Handover::take(#handover);
        }
    }
}
