//! The cloneable back end: turns each marked `async` block into a `Future + Clone + Unpin`.
//!
//! | Pass | Job |
//! |---|---|
//! | [`captures`] | finds the marked blocks, and what each moves or clones |
//! | [`flatten`] | makes every `.await` a step of its own, and every jump explicit |
//! | [`flow`] | resolves names, and finds where each variable is live or may have been moved |
//! | [`plan`] | cuts the body into segments, and gives a slot to each variable that crosses a cut |
//! | [`emit`] | writes the segments into a closure that owns the slots |

mod captures;
mod cfg;
mod emit;
mod flatten;
mod flow;
mod plan;
mod receiver;
mod std_macros;
mod step;
mod syntax;
mod tokens;

use proc_macro2::TokenStream;
use syn::{Block, Expr, Ident};

use captures::Capture;
pub(crate) use cfg::stand_in;
use flow::Variable;
pub(crate) use receiver::{rename as rename_self, renamed as renamed_self};

/// What surrounds the code given to [`lower`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outside {
    /// There are no locals but the known ones, and those are dead afterwards.
    Nothing,
    /// Any free lower-case name may be a local of the caller, who may need it afterwards.
    Unknown,
}

/// Replaces each `#[__hop_multi] async { … }` in `code`, where `known` are in scope, by a state
/// machine or by the reason why there can be none. `private` is the path of the hidden module.
pub(crate) fn lower(private: &TokenStream, known: &[Ident], outside: Outside, code: &mut Expr) {
    let known = known.iter().cloned().map(Variable::parameter).collect();
    lower_within(private, known, outside, code);
}

fn lower_within(private: &TokenStream, known: Vec<Variable>, outside: Outside, code: &mut Expr) {
    captures::replace_marked_blocks(known, outside, code, |captures, body| {
        machine(private, captures, body)
    });
}

fn machine(private: &TokenStream, captures: &[Capture], body: Block) -> syn::Result<Expr> {
    let variables = || captures.iter().map(Capture::variable).collect();
    let mut body = syntax::block(body.stmts);
    if captures.iter().any(|capture| capture.name == "self") {
        receiver::rename(&mut body);
    }
    lower_within(private, variables(), Outside::Nothing, &mut body);

    let mut body = flatten::flatten(private, body)?;
    let graph = flow::of_steps(variables(), &mut body.scope);
    let plan = plan::Plan::new(graph);
    Ok(emit::machine(private, &plan, captures, body))
}
