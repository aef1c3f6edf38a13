//! Generated code in the shape and the place of the source that it stands for.
//!
//! A wrong type is found only where a value is delivered. rustc should then point at the user's code, and
//! in the words that it has for an `async fn`: a function of several modes gets the error once only if
//! they all give the same.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::token::Brace;
use syn::{Block, Expr, ExprForLoop, ExprIf, ExprWhile, Stmt};

use crate::body::template::block_expr;
use crate::extent::Extent;
use crate::multi::syntax;

pub(super) fn block(braces: Brace, stmts: Vec<Stmt>) -> Expr {
    block_expr(Block { brace_token: braces, stmts })
}

/// Of one that ends in no value. Clippy would take an empty block for a needless `()`.
pub(super) fn unit_of_block(braces: Brace) -> Expr {
    block(braces, vec![syntax::sealed(quote!(let () = ();))])
}

pub(super) fn unit_of_while(ExprWhile { while_token, body, .. }: &ExprWhile) -> Expr {
    let body = block(body.brace_token, Vec::new());
    quiet(quote!(#while_token false #body))
}

pub(super) fn unit_of_for(ExprForLoop { for_token, body, .. }: &ExprForLoop) -> Expr {
    let body = block(body.brace_token, Vec::new());
    quiet(quote!(#for_token () in [] #body))
}

/// Of one that has no `else`, and is not taken.
pub(super) fn unit_of_if(
    private: &TokenStream,
    ExprIf { if_token, then_branch, .. }: &ExprIf,
) -> Expr {
    let any = syntax::call(quote!(#private::declared), []);
    let value = tail(then_branch).map(|tail| Stmt::Expr(Extent::of(tail).around(any), None));
    let then = block(then_branch.brace_token, Vec::from_iter(value));
    quiet(quote!(#if_token false #then))
}

/// Lints would take `code` for the user's, and so would the other passes.
fn quiet(code: TokenStream) -> Expr {
    let quiet = syntax::quiet();
    syntax::block(vec![syntax::sealed(quote!(#quiet #code))])
}

fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(tail, None) => Some(tail),
        _ => None,
    }
}

/// The branches of an expression, without their code.
pub(super) enum Outline {
    Value,
    Jump,
    Block(Brace, Box<Self>),
    If(Span, Box<Self>, Option<Box<Self>>),
    Match(Span, Extent, Brace, Vec<Self>),
}

impl Outline {
    pub fn of(expr: &Expr) -> Self {
        let of_block = |block: &Block| {
            let inner = match block.stmts.last() {
                Some(Stmt::Expr(tail, None)) => Self::of(tail),
                Some(Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _)) => {
                    Self::Jump
                }
                _ => Self::Value,
            };
            Self::Block(block.brace_token, Box::new(inner))
        };
        match expr {
            Expr::If(link) => {
                let otherwise = link.else_branch.as_ref().map(|(_, rest)| Box::new(Self::of(rest)));
                Self::If(link.if_token.span, Box::new(of_block(&link.then_branch)), otherwise)
            }
            Expr::Match(syn::ExprMatch { match_token, expr, brace_token, arms, .. }) => {
                let arms = arms.iter().map(|arm| Self::of(&arm.body)).collect();
                Self::Match(match_token.span, Extent::of(expr), *brace_token, arms)
            }
            Expr::Block(block) if block.label.is_none() => of_block(&block.block),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => Self::Jump,
            _ => Self::Value,
        }
    }

    /// So many values side by side, at `span`.
    pub fn flat(values: usize, span: Span) -> Self {
        let arms = (0..values).map(|_| Self::Value).collect();
        Self::Match(span, Extent(span, span), Brace(span), arms)
    }

    /// A missing `else` counts too.
    pub fn values(&self) -> usize {
        match self {
            Self::Value => 1,
            Self::Jump => 0,
            Self::Block(_, inner) => inner.values(),
            Self::If(_, then, otherwise) => {
                then.values() + otherwise.as_ref().map_or(1, |rest| rest.values())
            }
            Self::Match(.., arms) => arms.iter().map(Self::values).sum(),
        }
    }
}

/// Where rustc shows the value of a branch.
pub(super) fn extent_of_value(expr: &Expr) -> Extent {
    match expr {
        Expr::Block(block) if let Some(Stmt::Expr(last, _)) = block.block.stmts.last() => {
            extent_of_value(last)
        }
        _ => Extent::of(expr),
    }
}

/// A call of `::core::iter::#owner::#name`, which errors show at `extent`. `call` makes it.
pub(super) fn iter_call(
    Extent(first, last): Extent,
    (owner, name): (&str, &str),
    call: impl FnOnce(TokenStream) -> Expr,
) -> Expr {
    let (owner, name) = (Ident::new(owner, first), Ident::new(name, last));
    let mut call = call(quote_spanned!(first=> ::core::iter::#owner::#name));
    if let Expr::Call(call) = &mut call {
        call.paren_token = syn::token::Paren(last);
    }
    call
}
