//! Moving the use of arguments out of a clause's answer.
//!
//! An answer may run when the call site is gone, so it cannot hold what borrows from there. Its
//! first statements can run before it does, with the same effect:
//!
//! ```text
//! susp! { let n = line.len(); k.resume(body).await + n }
//!     =>   { let n = line.len(); let resumed = k.resume(body); susp! { let n = n; resumed.await + n } }
//! ```

use crate::body::bindings;
use crate::body::leaves::{awaits, is_resume, statement_awaits};
use crate::body::template::{statements, take, variable};
use crate::names::local;
use crate::tokens::{contains_ident, is_mentioned};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, Stmt};

/// Takes the statements up to the last use of `arguments` from `stmts`, if that changes nothing.
pub(super) fn split(stmts: &mut Vec<Stmt>, arguments: &[Ident], k: &Ident) -> Vec<Stmt> {
    let uses_arguments =
        |code: &dyn ToTokens| arguments.iter().any(|name| is_mentioned(code, name));
    let Some(last) = stmts.iter().rposition(|statement| uses_arguments(statement)) else {
        return Vec::new();
    };
    let can_run_first = |index: usize| {
        let statement = &stmts[index];
        let leaves = contains_ident(statement.to_token_stream(), "return")
            || has_question_mark(statement.to_token_stream());
        let is_tail = index + 1 == stmts.len();
        !is_tail
            && !leaves
            && !statement_awaits(statement)
            && !is_mentioned(statement, k)
            && !matches!(statement, Stmt::Item(_))
    };
    let count = (0..=last).take_while(|&index| can_run_first(index)).count();
    let (mut first, mut rest) = (stmts[..count].to_vec(), stmts[count..].to_vec());
    let resumed = if count <= last {
        rest.first_mut().and_then(|statement| take_resume(statement, k))
    } else {
        None
    };
    if count <= last && resumed.is_none() && count == 0 {
        return Vec::new();
    }

    // The variables of the first statements must still live until the rest ends.
    let mut carried = TokenStream::new();
    for (index, statement) in first.iter().enumerate() {
        let Stmt::Local(local) = statement else { continue };
        let (between, rest) = (&first[index + 1..], quote!(#(#rest)*));
        for binding in bindings(&local.pat) {
            let name = &binding.ident;
            if is_mentioned(&rest, name) {
                continue;
            }
            if is_mentioned(quote!(#(#between)* #resumed), name) {
                // Whether that moved it is not known here.
                return Vec::new();
            }
            carried.extend(quote!(let _ = &#name;));
        }
    }
    if let Some(resumed) = resumed {
        let name = local("resumed");
        first.extend(statements(quote!(let #name = #resumed;)));
    }
    *stmts = statements(carried);
    stmts.extend(rest);
    first
}

fn has_question_mark(stream: TokenStream) -> bool {
    stream.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_question_mark(group.stream()),
        token => crate::tokens::is_punct(Some(&token), '?'),
    })
}

/// Replaces a `k.resume(…)` that `statement` evaluates before anything else.
fn take_resume(statement: &mut Stmt, k: &Ident) -> Option<Expr> {
    let mut expr = match statement {
        Stmt::Local(local) => &mut *local.init.as_mut()?.expr,
        Stmt::Expr(expr, _) => expr,
        _ => return None,
    };
    loop {
        if is_resume(expr, k) && !awaits(expr) {
            let resumed = take(expr);
            *expr = variable(local("resumed"));
            return Some(resumed);
        }
        expr = match expr {
            Expr::Await(syn::ExprAwait { base: first, .. })
            | Expr::Field(syn::ExprField { base: first, .. })
            | Expr::MethodCall(syn::ExprMethodCall { receiver: first, .. })
            | Expr::Binary(syn::ExprBinary { left: first, .. })
            | Expr::Match(syn::ExprMatch { expr: first, .. })
            | Expr::If(syn::ExprIf { cond: first, .. })
            | Expr::Let(syn::ExprLet { expr: first, .. })
            | Expr::Try(syn::ExprTry { expr: first, .. })
            | Expr::Paren(syn::ExprParen { expr: first, .. }) => first,
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => call.args.first_mut()?,
            Expr::Tuple(tuple) => tuple.elems.first_mut()?,
            _ => return None,
        };
    }
}
