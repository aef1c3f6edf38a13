//! The cloneable back end: turns each marked `async` block into a `Future + Clone + Unpin`.
//!
//! | Pass | Job |
//! |---|---|
//! | [`captures`] | finds the marked blocks, and what each moves or clones |
//! | [`flatten`] | makes every `.await` a step of its own, and every jump explicit |
//! | [`flow`] | resolves names, and builds the [`graph`] of what happens to each variable |
//! | [`plan`] | cuts the body into segments, and decides what each cut does with each variable |
//! | [`emit`] | writes the segments into a closure that owns the variables' slots |

mod captures;
mod cfg;
mod emit;
mod flatten;
mod flow;
mod graph;
mod lending;
mod liveness;
mod patterns;
mod plan;
mod probe;
mod receiver;
mod std_macros;
mod step;
mod syntax;
mod tokens;
mod warnings;

use proc_macro2::TokenStream;
use syn::{Block, Expr, Ident, Local, Pat, Stmt};

use crate::body::template::block_expr;
use captures::Capture;
pub(crate) use cfg::stand_in;
pub(crate) use graph::Outside;
use graph::Variable;
pub(crate) use plan::twin_marker;
pub(crate) use receiver::{rename as rename_self, renamed as renamed_self};

/// Replaces each `#[__hop_multi] async { … }` in `code`, where `known` are in scope, by a state
/// machine or by the reason why there can be none. `private` is the path of the hidden module.
pub(crate) fn lower(private: &TokenStream, known: &[Ident], outside: Outside, code: &mut Expr) {
    let known = known.iter().cloned().map(Variable::parameter).collect();
    captures::replace_marked_blocks(known, outside, code, |captures, body| {
        machine(private, outside, captures, body)
    });
}

/// `outermost` is what surrounds the outermost of the blocks that `body` is in.
fn machine(
    private: &TokenStream,
    outermost: Outside,
    mut captures: Vec<Capture>,
    mut body: Block,
) -> syn::Result<Expr> {
    let scope = take_scope(&mut body);
    let outer_scope = scope.as_ref().and_then(|scope| match &*scope.init.as_ref()?.expr {
        Expr::Call(call) => syntax::as_name(&call.func),
        name => syntax::as_name(name),
    });
    captures.retain(|capture| Some(&capture.name) != outer_scope);
    let variables = || captures.iter().map(Capture::variable).collect::<Vec<_>>();

    let end = body.brace_token.span.join();
    let mut body = block_expr(body);
    if captures.iter().any(|capture| capture.name == "self") {
        receiver::rename(&mut body);
    }
    captures::replace_marked_blocks(variables(), Outside::Nothing, &mut body, |captures, body| {
        machine(private, outermost, captures, body)
    });

    let returns = emit::Returns::of(&body);
    let mut body = flatten::flatten(private, &variables(), outermost, body)?;
    let plan =
        plan::Plan::new(flow::of_steps(variables(), &mut body.scope, None), body.is_as_written)?;
    if let Some(edits) = emit::edits(private, &plan) {
        flow::of_steps(variables(), &mut body.scope, Some(edits));
    }
    Ok(emit::machine(private, &plan, &captures, scope, body, returns, end))
}

/// Removes the `let` of the body's scope, which is `Copy` and so needs no slot.
fn take_scope(body: &mut Block) -> Option<Local> {
    let declares_scope = |statement: &Stmt| matches!(statement, Stmt::Local(Local { pat: Pat::Ident(name), .. }) if name.ident == "__hop_scope");
    match body.stmts.remove(body.stmts.iter().position(declares_scope)?) {
        Stmt::Local(scope) => Some(scope),
        _ => None,
    }
}
