//! Building syntax trees around the user's code without printing and parsing that code again,
//! which would take quadratic time in nested blocks.

use proc_macro2::{Ident, Span, TokenStream};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Stmt};

/// Parses `template`, and puts the `parts` in place of its `__hop_hole` expressions, in order.
pub(crate) fn fill<const N: usize>(template: TokenStream, parts: [Expr; N]) -> Expr {
    struct Fill<I>(I);

    impl<I: Iterator<Item = Expr>> VisitMut for Fill<I> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            match expr {
                Expr::Path(path) if path.path.is_ident("__hop_hole") => {
                    if let Some(part) = self.0.next() {
                        *expr = part;
                    }
                }
                _ => visit_mut::visit_expr_mut(self, expr),
            }
        }
    }

    let mut expr = syn::parse2(template).unwrap_or_else(error);
    Fill(parts.into_iter()).visit_expr_mut(&mut expr);
    expr
}

pub(crate) fn statements(template: TokenStream) -> Vec<Stmt> {
    syn::parse::Parser::parse2(Block::parse_within, template)
        .unwrap_or_else(|problem| vec![Stmt::Expr(error(problem), None)])
}

pub(crate) fn error(error: syn::Error) -> Expr {
    let error = error.into_compile_error();
    Expr::Verbatim(quote::quote!({ #error }))
}

pub(crate) fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

pub(crate) fn variable(name: Ident) -> Expr {
    Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.into() })
}

pub(crate) fn block(stmts: Vec<Stmt>, span: Span) -> Block {
    Block { brace_token: syn::token::Brace(span), stmts }
}

pub(crate) fn block_expr(block: Block) -> Expr {
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block })
}

pub(crate) fn into_statements(expr: Expr) -> Vec<Stmt> {
    match expr {
        Expr::Block(syn::ExprBlock { label: None, block, attrs }) if attrs.is_empty() => {
            block.stmts
        }
        other => vec![Stmt::Expr(other, None)],
    }
}

pub(crate) fn method_call(
    receiver: Expr,
    method: &str,
    args: impl IntoIterator<Item = Expr>,
    span: Span,
) -> Expr {
    Expr::MethodCall(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(receiver),
        dot_token: syn::Token![.](span),
        method: Ident::new(method, span),
        turbofish: None,
        paren_token: syn::token::Paren(span),
        args: args.into_iter().collect(),
    })
}
