//! Where the value of an expression goes.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::token::Brace;
use syn::{Expr, Ident, Local, Stmt, Token, parse_quote_spanned};

use super::choice::Choice;
use super::outline;
use crate::multi::syntax;

#[derive(Clone)]
pub(super) enum Destination {
    Discard,
    /// Nowhere, but it must be `()`.
    Unit,
    /// A variable whose type is known.
    Variable(Ident),
    Choice(Rc<Choice>),
    Return,
    /// Nowhere, as the expression must diverge.
    Never,
    /// The expression is the last statement of a block, whose value goes to the inner destination.
    /// That value has any type if the statement diverges, which only rustc can tell.
    EndOfBlock(Box<Destination>, Token![;], Brace),
}

impl Destination {
    pub fn wants_value(&self) -> bool {
        !matches!(self, Self::Discard | Self::Unit)
    }

    pub fn diverges(&self) -> bool {
        match self {
            Self::Return | Self::Never => true,
            Self::EndOfBlock(outer, ..) => outer.diverges(),
            _ => false,
        }
    }

    pub fn delivery(&self, private: &TokenStream, value: Expr) -> Stmt {
        match self {
            Self::Discard => syntax::statement(value),
            Self::Unit => {
                let checked = Stmt::Expr(syntax::block(vec![Stmt::Expr(value, None)]), None);
                syntax::statement(syntax::block(vec![checked, syntax::statement(syntax::unit())]))
            }
            // In a block, a wrong type is reported as in a branch, and not as in an assignment.
            Self::Variable(name) => assignment(name, syntax::block(vec![Stmt::Expr(value, None)])),
            Self::Choice(choice) => assignment(&choice.variable, choice.tagged(value)),
            Self::Return => syntax::statement(returning(value)),
            Self::Never => {
                let impossible = syntax::call(quote!(#private::unreachable_step), []);
                let check = vec![must_diverge(value), syntax::statement(returning(impossible))];
                syntax::statement(syntax::block(check))
            }
            Self::EndOfBlock(outer, semicolon, braces) => {
                let statement = Stmt::Expr(value, Some(*semicolon));
                outer.delivery(private, outline::block(*braces, vec![statement]))
            }
        }
    }
}

fn assignment(name: &Ident, value: Expr) -> Stmt {
    syntax::statement(Expr::Assign(syn::ExprAssign {
        attrs: Vec::new(),
        left: Box::new(syntax::name(name)),
        eq_token: Default::default(),
        right: Box::new(value),
    }))
}

/// Runs `value` as the `else` of a `let`, for rustc to give its usual error if it does not diverge.
fn must_diverge(value: Expr) -> Stmt {
    let span = Span::mixed_site().located_at(syntax::location(&value));
    let mut check = parse_quote_spanned!(span=> let true = false else {};);
    if let Stmt::Local(Local { init: Some(init), .. }) = &mut check
        && let Some((_, otherwise)) = &mut init.diverge
        && let Expr::Block(otherwise) = &mut **otherwise
    {
        match value {
            Expr::Block(block) if block.label.is_none() => *otherwise = block,
            value => otherwise.block.stmts.push(Stmt::Expr(value, None)),
        }
    }
    check
}

fn returning(value: Expr) -> Expr {
    Expr::Return(syn::ExprReturn {
        attrs: Vec::new(),
        return_token: Default::default(),
        expr: Some(Box::new(value)),
    })
}
