//! The expressions that give a piece of code its value, and what they contain.

use super::heading::Heading;
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Macro, Stmt};

pub(crate) fn is_named(mac: &Macro, names: &[&str]) -> bool {
    mac.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

pub(crate) fn is_susp(mac: &Macro) -> bool {
    is_named(mac, &["susp"])
}

/// The only argument of a call of the function `name`, by whatever path.
pub(crate) fn argument_of<'a>(name: &str, expr: &'a Expr) -> Option<&'a Expr> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(function) = &*call.func else { return None };
    call.args.first().filter(|_| {
        call.args.len() == 1 && function.path.segments.last().is_some_and(|last| last.ident == name)
    })
}

pub(crate) fn is_pure(expr: &Expr) -> bool {
    argument_of("pure", expr).is_some()
}

pub(crate) fn is_variable(expr: &Expr, name: &Ident) -> bool {
    matches!(expr, Expr::Path(path) if path.path.is_ident(name))
}

pub(crate) fn is_resume(expr: &Expr, k: &Ident) -> bool {
    matches!(expr, Expr::MethodCall(call) if call.method == "resume" && is_variable(&call.receiver, k))
}

/// Visits the statements of a `susp!`, if they parse.
pub(crate) fn visit_susp(visitor: &mut impl for<'ast> Visit<'ast>, mac: &Macro) {
    let statements = |input: ParseStream| {
        Heading::parse(input, &mut Errors::default())?;
        Block::parse_within(input)
    };
    if is_susp(mac) {
        let stmts = statements.parse2(mac.tokens.clone()).unwrap_or_default();
        stmts.iter().for_each(|statement| visitor.visit_stmt(statement));
    }
}

/// Makes a block's last `mac! { … }` the expression that it is.
fn tail_of(block: &mut Block) -> Option<&mut Expr> {
    let last = block.stmts.last_mut()?;
    if let Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token: None }) = last {
        *last = Stmt::Expr(
            Expr::Macro(syn::ExprMacro { attrs: std::mem::take(attrs), mac: mac.clone() }),
            None,
        );
    }
    match last {
        Stmt::Expr(tail, None) => Some(tail),
        _ => None,
    }
}

/// Calls `visit` on the last expression of each branch of `expr`, but for those that plainly diverge.
pub(crate) fn branches(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    match expr {
        Expr::Block(syn::ExprBlock { label: None, block, .. }) => {
            if let Some(tail) = tail_of(block) {
                branches(tail, visit);
            }
        }
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
            if let Some(tail) = tail_of(then_branch) {
                branches(tail, visit);
            }
            branches(otherwise, visit);
        }
        Expr::Match(matching) => {
            matching.arms.iter_mut().for_each(|arm| branches(&mut arm.body, visit))
        }
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            branches(expr, visit)
        }
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => {}
        Expr::Loop(looping) if !crate::tokens::contains_ident(quote::quote!(#looping), "break") => {
        }
        Expr::Macro(call)
            if is_named(&call.mac, &["panic", "unreachable", "todo", "unimplemented"]) => {}
        leaf => visit(leaf),
    }
}

/// As [`branches`], and also for the operand of each `return`.
pub(crate) fn exits(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    struct Returns<'a>(&'a mut dyn FnMut(&mut Expr));

    impl VisitMut for Returns<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            if matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
                return;
            }
            visit_mut::visit_expr_mut(self, expr);
            if let Expr::Return(syn::ExprReturn { expr: Some(operand), .. }) = expr {
                branches(operand, self.0);
            }
        }

        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }

    Returns(visit).visit_expr_mut(expr);
    branches(expr, visit);
}

/// Looks for an `.await` of the code itself, and not of a closure, `async` block or `susp!` in it.
#[derive(Default)]
struct Awaits(bool);

impl Visit<'_> for Awaits {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Await(_) => self.0 = true,
            Expr::Closure(_) | Expr::Async(_) => {}
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, mac: &Macro) {
        let hides_one = is_named(mac, &["select", "select_biased", "join", "try_join"]);
        self.0 |= hides_one || !is_susp(mac) && tokens_await(mac.tokens.clone());
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

fn tokens_await(stream: TokenStream) -> bool {
    let tokens: Vec<_> = stream.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => {
            let before = &tokens[..index];
            !super::raw::opens_susp(before)
                && !super::raw::opens_async(before)
                && tokens_await(group.stream())
        }
        token => crate::tokens::is_ident(Some(token), "await"),
    })
}

pub(crate) fn awaits(expr: &Expr) -> bool {
    let mut search = Awaits::default();
    search.visit_expr(expr);
    search.0
}

pub(crate) fn statement_awaits(statement: &Stmt) -> bool {
    let mut search = Awaits::default();
    search.visit_stmt(statement);
    search.0
}
