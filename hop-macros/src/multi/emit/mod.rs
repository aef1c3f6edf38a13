//! Writes the machine: a closure that owns the slots, and runs segments until one has to wait.
//!
//! ```text
//! let n = 1; n + op.await
//! =>  let mut slot_n = Slot::empty(); let mut ticket = None;
//!     move |at, resume_at, cx| poll_once(async {
//!         loop {
//!             if at == 0 { let n = 1; slot_n.put(n); operand = Some(op); at = 1 }
//!             if at == 1 { START or FINISH, or break; let n = slot_n.take(); return n + RESULT }
//!         }
//!         suspend().await
//!     })
//! ```
//!
//! The `async` block lasts for one poll. It is there so that `return` and `?` keep their meaning,
//! even inside the user's macros, while a suspension can leave without a value.

mod awaits;
mod dispatch;
mod emitter;
mod keeping;
mod saves;
mod segments;
mod slots;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, Local, Stmt};

use super::captures::Capture;
use super::flow::Edits;
use super::graph::START;
use super::plan::Plan;
use super::step::Body;
use super::syntax::{self, hygienic};
use emitter::Emitter;

/// What the plan adds inside the user's statements, if anything.
pub(super) fn edits(private: &TokenStream, plan: &Plan) -> Option<Edits> {
    Emitter::new(private, plan).edits()
}

/// `scope` declares the variable that each `.await` is checked against.
pub(super) fn machine(
    private: &TokenStream,
    plan: &Plan,
    captures: &[Capture],
    scope: Option<Local>,
    body: Body,
) -> Expr {
    let mut emitter = Emitter::new(private, plan);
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
    // rustc mentions a loop in its errors about moves, which then differ from those of the other modes.
    let jumps_back = hygienic!(#chain #unreached).to_string().contains("continue");
    let repeat = jumps_back.then(|| hygienic!(loop));
    // With the default span, `unsafe` counts as this macro's and not as the user's.
    let permit =
        quote_spanned!(Span::call_site()=> unsafe { #private::Permit::<#private::Multi>::new() });
    // The items are in scope where the machine's variables are declared, so none can shadow those.
    let step = hygienic! {{
        #(#items)*
        #persistent_slots
        #tickets
        move |__step_start, __step_resume_at, __step_cx| {
            #[allow(unreachable_code, clippy::diverging_sub_expression)]
            #private::poll_once(async {
                #drop_order
                {
                    #(#inner_scope)*
                    let __step_permit = #permit;
                    let mut __step_at = __step_start;
                    #questions
                    #transient_slots
                    '__step_dispatch: #repeat {
                        #operands
                        #chain
                        #private::unreachable_step();
                        #unreached
                        #answers
                    }
                    *__step_resume_at = __step_at;
                }
                match #private::suspend().await {}
            })
        }
    }};
    // The captures stay unsealed, as they are uses for the code around to see.
    let mut statements: Vec<_> = outer_scope.into_iter().map(Stmt::Local).collect();
    statements.extend(captures.iter().enumerate().flat_map(|c| emitter.capture(c.0, c.1)));
    statements.push(syntax::sealed(step));
    syntax::call(hygienic!(#private::Steps::new), [syntax::block(statements)])
}
