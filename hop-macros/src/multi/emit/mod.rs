//! Writes the machine: a closure that owns the slots, and runs segments until one has to wait.
//!
//! ```text
//! let n = 1; n + op.await
//! =>  let mut slot_n = Slot::empty(); let mut ticket = None;
//!     move |at, resume_at, cx| {
//!         loop {
//!             if at == 0 { let n = 1; slot_n.put(n); operand = Some(op); at = 1 }
//!             if at == 1 { START or FINISH, or break; let n = slot_n.take(); return Ready(n + RESULT) }
//!         }
//!         Pending
//!     }
//! ```

mod awaits;
mod dispatch;
mod emitter;
mod keeping;
mod loans;
mod returns;
mod saves;
mod segments;
mod slots;
mod temporaries;

use proc_macro2::{Delimiter, Group, Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, Lifetime, Local, Stmt};

use super::captures::Capture;
use super::flow::Edits;
use super::graph::START;
use super::plan::Plan;
use super::step::Body;
use super::syntax::{self, hygienic};
use emitter::Emitter;
pub(super) use returns::Returns;

/// What the plan adds inside the user's statements, if anything.
pub(super) fn edits(private: &TokenStream, plan: &Plan) -> Option<Edits> {
    Emitter::new(private, plan, Returns::Hidden).edits()
}

/// `scope` declares the variable that each `.await` is checked against, and `end` is where the body ends.
pub(super) fn machine(
    private: &TokenStream,
    plan: &Plan,
    captures: &[Capture],
    scope: Option<Local>,
    body: Body,
    returns: Returns,
    end: Span,
) -> Expr {
    // rustc drops an error only if it is the very one that it has given for the other mode.
    let returns = if plan.has_twin() { Returns::Hidden } else { returns };
    let mut emitter = Emitter::new(private, plan, returns);
    emitter.whole_segment(START, TokenStream::new(), body.scope);
    let chain = dispatch::join(std::mem::take(&mut emitter.chain).into_values().collect());

    // Another variable is copied where the machine is made. Of a constant, only its closure is captured.
    let is_variable = |scope: &Local| scope.init.iter().any(|i| syntax::as_name(&i.expr).is_some());
    let (outer_scope, inner_scope): (Vec<_>, Vec<_>) = scope.into_iter().partition(is_variable);
    let (items, unreached) = (body.items, emitter.unreached(START, &body.unreached));
    let (persistent_slots, transient_slots) = emitter.declare_slots(captures.len());
    let drop_order = emitter.drop_order(captures.len());
    let (tickets, operands) = emitter.declare_awaits();
    let (questions, answers) = (emitter.declare_questions(), emitter.answer_questions());
    let jumps_back = plan.layout.exits().any(|(exit, target)| target <= exit);
    // In an error about a move, rustc labels each loop around it that does not span the variable's
    // declaration. This one runs from the macro's call to the end of the body.
    let repeat = jumps_back.then(|| hygienic!(loop));
    // With the default span, `unsafe` counts as this macro's and not as the user's.
    let permit =
        quote_spanned!(Span::call_site()=> unsafe { #private::Permit::<#private::Multi>::new() });
    let mut segments = Group::new(
        Delimiter::Brace,
        hygienic!(#operands #chain #private::unreachable_step(); #unreached #answers),
    );
    segments.set_span(Span::mixed_site().located_at(end));
    let label = Lifetime::new("'__step_dispatch", Span::mixed_site());
    let (lifetime, capture_lifetime) = emitter.declare_lifetime();
    let poll = returns.poll(
        private,
        &hygienic! {
            #capture_lifetime
            #drop_order
            {
                #(#inner_scope)*
                let __step_permit = #permit;
                let mut __step_at = __step_start;
                #questions
                #transient_slots
                #label: #repeat #segments
                *__step_resume_at = __step_at;
            }
        },
    );
    // The items are in scope where the machine's variables are declared, so none can shadow those.
    let step = hygienic! {{
        #(#items)*
        #lifetime
        #persistent_slots
        #tickets
        move |__step_start, __step_resume_at, __step_cx| { #poll }
    }};
    // The captures stay unsealed, as they are uses for the code around to see.
    let mut statements: Vec<_> = outer_scope.into_iter().map(Stmt::Local).collect();
    statements.extend(captures.iter().enumerate().flat_map(|c| emitter.capture(c.0, c.1)));
    statements.push(syntax::sealed(step));
    syntax::call(hygienic!(#private::Steps::new), [syntax::block(statements)])
}
