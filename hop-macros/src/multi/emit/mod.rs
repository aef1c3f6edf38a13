//! Writes the machine: a closure that owns the slots, and runs segments until one has to wait.
//!
//! ```text
//! let n = 1; n + op.await
//! =>  let mut slot_n = Slot::empty(); let mut waiting = None;
//!     move |at, resume_at, cx| poll_once(async {
//!         loop {
//!             if at == 0 { let n = 1; slot_n.put(n); START op, or save `waiting` and break; at = 1 }
//!             if at == 1 { FINISH if it waited; let n = slot_n.take(); return n + RESULT }
//!         }
//!         suspend().await
//!     })
//! ```
//!
//! The `async` block lasts for one poll. It is there so that `return` and `?` keep their meaning,
//! even inside the user's macros, while a suspension can leave without a value.

mod awaits;
mod dispatch;
mod segments;
mod slots;

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::Expr;

use super::captures::Capture;
use super::flow::{self, NodeId};
use super::plan::Plan;
use super::step::Body;
use super::syntax;

/// Like `quote!`, with locals and labels that user code cannot name.
macro_rules! hygienic {
    ($($code:tt)*) => { ::quote::quote_spanned!(::proc_macro2::Span::mixed_site()=> $($code)*) };
}
use hygienic;

struct Emitter<'a> {
    private: &'a TokenStream,
    plan: &'a Plan,
    /// The finished segments, by entry.
    chain: BTreeMap<NodeId, dispatch::Link>,
    /// The numbers of the awaits written so far.
    awaits: Vec<usize>,
    /// For the entry of each unfinished segment, the code that starts its awaits.
    starts: BTreeMap<NodeId, Vec<awaits::Start>>,
}

pub(super) fn machine(
    private: &TokenStream,
    plan: &Plan,
    captures: &[Capture],
    body: Body,
) -> Expr {
    let mut emitter = Emitter {
        private,
        plan,
        chain: BTreeMap::new(),
        awaits: Vec::new(),
        starts: BTreeMap::new(),
    };
    emitter.whole_segment(flow::START, TokenStream::new(), body.scope);
    let chain = dispatch::join(std::mem::take(&mut emitter.chain).into_values().collect());

    let items = body.items;
    let (persistent_slots, transient_slots) = emitter.declare_slots(captures.len());
    let drop_order = emitter.drop_order(captures.len());
    let (waitings, handovers) = emitter.declare_awaits();
    // With the default span, `unsafe` counts as this macro's and not as the user's.
    let permit =
        quote_spanned!(Span::call_site()=> unsafe { #private::Permit::<#private::Multi>::new() });
    // The items are in scope where the machine's variables are declared, so none can shadow those.
    let step = hygienic! {{
        #(#items)*
        #persistent_slots
        #waitings
        move |__step_start, __step_resume_at, __step_cx| {
            #private::poll_once(async {
                #drop_order
                #[allow(clippy::diverging_sub_expression)]
                {
                    let __step_permit = #permit;
                    let mut __step_at = __step_start;
                    #transient_slots
                    '__step_dispatch: loop {
                        #handovers
                        #chain
                        #private::unreachable_step();
                    }
                }
                #[allow(unreachable_code)]
                {
                    match #private::suspend().await {}
                }
            })
        }
    }};
    // The captures stay unsealed, as they are uses for the code around to see.
    let captures = captures.iter().enumerate();
    let mut statements: Vec<_> = captures.flat_map(|c| emitter.capture(c.0, c.1)).collect();
    statements.push(syntax::sealed(step));
    syntax::call(hygienic!(#private::Steps::new), [syntax::block(statements)])
}
