//! Turns a body into [`Step`]s. Code without an `.await` stays as it is.
//!
//! ```text
//! let n = f(a(), if c { b.await } else { 0 });   =>   let first = a();
//!                                                     let second;
//!                                                     'join: {
//!                                                         if c { AWAIT b; second = RESULT; break 'join }
//!                                                         second = 0; break 'join
//!                                                     }
//!                                                     let n = f(first, second);
//! ```

mod alternatives;
mod assumptions;
mod branches;
mod choice;
mod closures;
mod destination;
mod flattener;
mod guards;
mod hidden;
mod interference;
mod jumps;
mod loops;
mod macros;
mod operands;
mod outline;
mod parameters;
mod snapshots;
mod statements;
mod survey;

use proc_macro2::TokenStream;
use syn::{Block, Expr, Stmt};

use super::graph::{Outside, Variable};
use super::step::Body;
use super::syntax;
use destination::Destination;
use flattener::Flattener;
use survey::Survey;

/// `outside` is what surrounds the outermost of the blocks that `body` is in.
pub(super) fn flatten(
    private: &TokenStream,
    captures: &[Variable],
    outside: Outside,
    mut body: Expr,
) -> syn::Result<Body> {
    assumptions::check_panics(private, &mut body);
    let mut flattener = Flattener::new(private, Survey::of(captures, outside, &body));
    let Block { brace_token, stmts } = match body {
        Expr::Block(body) => body.block,
        other => syntax::braces(vec![Stmt::Expr(other, None)]),
    };
    let body = flattener
        .body(stmts, |this, rest| this.statements(brace_token, rest, &Destination::Return));
    flattener.error.map_or(Ok(body), Err)
}
