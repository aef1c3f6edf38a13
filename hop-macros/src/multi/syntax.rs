//! Questions about expressions, and constructors that spare the passes printing and parsing them.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, BinOp, Block, Expr, Ident, Item, Lifetime, Local, LocalInit, Macro, Pat, Stmt, UnOp,
    parse_quote,
};

use super::std_macros::StdMacro;
use super::tokens;

const GENERATED_PREFIX: &str = "__step_";

/// A local that user code cannot name.
pub(super) fn generated(role: &str, number: usize) -> Ident {
    Ident::new(&format!("{GENERATED_PREFIX}{role}_{number}"), Span::mixed_site())
}

pub(super) fn is_generated(name: &Ident) -> bool {
    name.to_string().starts_with(GENERATED_PREFIX)
}

/// By convention, constants and variants are capitalised and variables are not.
pub(super) fn looks_like_variable(name: &Ident) -> bool {
    let name = name.to_string();
    !name.trim_start_matches('_').starts_with(char::is_uppercase)
}

pub(super) fn as_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The name at the root of a place such as `(*name.field)[index]`.
pub(super) fn place_root(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Field(field) => place_root(&field.base),
        Expr::Index(index) => place_root(&index.expr),
        Expr::Paren(paren) => place_root(&paren.expr),
        Expr::Group(group) => place_root(&group.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => place_root(&unary.expr),
        _ => as_name(expr),
    }
}

pub(super) fn is_comparison(op: BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

pub(super) fn is_compound_assignment(op: BinOp) -> bool {
    !is_comparison(op) && op.to_token_stream().to_string().ends_with('=')
}

pub(super) fn is_marker(attribute: &Attribute) -> bool {
    attribute.path().is_ident(tokens::MARKER)
}

/// Whether `expr` suspends the block that it stands in.
pub(super) fn awaits(expr: &Expr) -> bool {
    let mut finder = AwaitFinder(false);
    finder.visit_expr(expr);
    finder.0
}

pub(super) fn statement_awaits(statement: &Stmt) -> bool {
    let mut finder = AwaitFinder(false);
    finder.visit_stmt(statement);
    finder.0
}

struct AwaitFinder(bool);

impl Visit<'_> for AwaitFinder {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            _ if self.0 => {}
            Expr::Await(_) => self.0 = true,
            Expr::Async(_) | Expr::Closure(_) | Expr::Const(_) => {}
            Expr::Verbatim(code) => self.0 = tokens::find_await(code.clone()).is_some(),
            // Long chains lean left, so the right operand gives the quicker answer.
            Expr::Binary(binary) => {
                self.visit_expr(&binary.right);
                self.visit_expr(&binary.left);
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_item(&mut self, item: &Item) {
        if let Item::Macro(definition) = item {
            self.visit_macro(&definition.mac);
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        if self.0 || tokens::is_susp(call) || tokens::find_await(call.tokens.clone()).is_none() {
            return;
        }
        match StdMacro::parse(call) {
            Some(mut parsed) => parsed.expressions().for_each(|expr| self.visit_expr(expr)),
            None => self.0 = true,
        }
    }
}

/// A numbered stand-in for code that is written after the analysis.
pub(super) fn hole(number: usize) -> Expr {
    let number = syn::Index::from(number);
    parse_quote!(__step_hole!(#number))
}

pub(super) struct HoleFiller<F>(pub F);

impl<F: FnMut(usize) -> Expr> VisitMut for HoleFiller<F> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Macro(call) if let Some(number) = hole_number(&call.mac) => {
                *expr = self.0(number);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    // A hole that went through a macro's arguments can come back as a statement.
    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Macro(call) if let Some(number) = hole_number(&call.mac) => {
                *statement = Stmt::Expr(self.0(number), call.semi_token);
            }
            Stmt::Item(_) => {}
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if tokens::find_word(call.tokens.clone(), &["__step_hole"]).is_some() {
            StdMacro::edit(call, |expr| self.visit_expr_mut(expr));
        }
    }
}

fn hole_number(call: &Macro) -> Option<usize> {
    let is_hole = call.path.is_ident("__step_hole");
    is_hole.then(|| call.tokens.to_string().parse().ok())?
}

/// The same path, which errors report at `location`.
pub(super) fn located_at(path: &TokenStream, location: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(token.span().located_at(location));
        token
    };
    path.clone().into_iter().map(relocate).collect()
}

pub(super) fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

pub(super) fn name(name: &Ident) -> Expr {
    Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.clone().into() })
}

pub(super) fn unit() -> Expr {
    parse_quote!(())
}

pub(super) fn call(function: TokenStream, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Call(syn::ExprCall {
        attrs: Vec::new(),
        func: Box::new(Expr::Verbatim(function)),
        paren_token: Default::default(),
        args: arguments.into_iter().collect(),
    })
}

/// Moves `variable` into a temporary, which then lives as long as the expression it replaces.
pub(super) fn moved(variable: &Ident) -> Expr {
    call(quote!(::core::convert::identity), [name(variable)])
}

pub(super) fn reference(expr: Expr) -> Expr {
    Expr::Reference(syn::ExprReference {
        attrs: Vec::new(),
        and_token: Default::default(),
        mutability: None,
        expr: Box::new(expr),
    })
}

pub(super) fn braces(stmts: Vec<Stmt>) -> Block {
    Block { brace_token: Default::default(), stmts }
}

pub(super) fn block(statements: Vec<Stmt>) -> Expr {
    block_with(Vec::new(), statements)
}

pub(super) fn block_with(attrs: Vec<Attribute>, statements: Vec<Stmt>) -> Expr {
    Expr::Block(syn::ExprBlock { attrs, label: None, block: braces(statements) })
}

pub(super) fn if_else(condition: Expr, then: Expr, otherwise: Option<Expr>) -> Expr {
    Expr::If(syn::ExprIf {
        attrs: Vec::new(),
        if_token: Default::default(),
        cond: Box::new(condition),
        then_branch: braces(vec![Stmt::Expr(then, None)]),
        else_branch: otherwise.map(|expr| (Default::default(), Box::new(expr))),
    })
}

pub(super) fn statement(expr: Expr) -> Stmt {
    Stmt::Expr(expr, Some(Default::default()))
}

/// A generated statement, which is no fault of the user's if what precedes it diverges.
pub(super) fn maybe_unreachable(expr: Expr) -> Stmt {
    let allow = parse_quote!(#[allow(unreachable_code)]);
    statement(block_with(vec![allow], vec![statement(expr)]))
}

pub(super) fn break_to(label: &Lifetime) -> Expr {
    parse_quote!(break #label)
}

pub(super) fn binding(name: &Ident, mutable: bool) -> Pat {
    Pat::Ident(syn::PatIdent {
        attrs: Vec::new(),
        by_ref: None,
        mutability: mutable.then(Default::default),
        ident: name.clone(),
        subpat: None,
    })
}

pub(super) fn local(pat: Pat, value: Option<Expr>) -> Stmt {
    Stmt::Local(Local {
        attrs: Vec::new(),
        let_token: Default::default(),
        modifiers: Default::default(),
        pat,
        init: value.map(|value| LocalInit {
            eq_token: Default::default(),
            expr: Box::new(value),
            diverge: None,
        }),
        semi_token: Default::default(),
    })
}

/// Finished code for the end of a block. Being an item, it is skipped by the passes over the code
/// around it, so nested machines are not analysed again.
pub(super) fn sealed(code: TokenStream) -> Stmt {
    Stmt::Item(Item::Verbatim(code))
}
