//! Questions about expressions, and constructors that spare the passes printing and parsing them.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, BinOp, Block, Expr, Ident, Item, Lifetime, Local, LocalInit, Macro, Pat, Stmt, UnOp,
    parse_quote,
};

use super::std_macros::StdMacro;
use super::tokens;

/// Like `quote!`, with locals and labels that user code cannot name.
macro_rules! hygienic {
    ($($code:tt)*) => { ::quote::quote_spanned!(::proc_macro2::Span::mixed_site()=> $($code)*) };
}
pub(super) use hygienic;

const GENERATED_PREFIX: &str = "__step_";

/// A local that user code cannot name.
pub(super) fn generated(role: &str, number: usize) -> Ident {
    Ident::new(&format!("{GENERATED_PREFIX}{role}_{number}"), Span::mixed_site())
}

pub(super) fn is_generated(name: &Ident) -> bool {
    name.to_string().starts_with(GENERATED_PREFIX)
}

/// A generated variable that, like the user's, is dropped only where its scope ends.
/// It has the user's `span`, so that a warning about it is not taken for one about a macro's code.
pub(super) fn lasting(number: usize, span: Span) -> Ident {
    Ident::new(&format!("{GENERATED_PREFIX}lasting_{number}"), span)
}

/// The prefix of the variable for an argument whose pattern is more than a name.
pub(super) const ARGUMENT_PREFIX: &str = "__hop_argument";

/// Whether the variable belongs to hop's expansion, and so matters only as long as it is used.
pub(super) fn is_disposable(name: &Ident) -> bool {
    let name = name.to_string();
    match name.strip_prefix(GENERATED_PREFIX) {
        Some(role) => !role.starts_with("lasting"),
        None => name.starts_with("__hop_") && !name.starts_with(ARGUMENT_PREFIX),
    }
}

/// Whether two names of one spelling come from the same macro expansion, or both from none.
///
/// Stable Rust shows a syntax context only as the `#7` of `#7 bytes(1..2)`. If that format changes,
/// all names are alike, and the innermost wins.
pub(super) fn same_hygiene(left: &Ident, right: &Ident) -> bool {
    let context = |name: &Ident| {
        let span = format!("{:?}", name.span());
        Some(span.strip_prefix('#')?.split(' ').next()?.to_owned())
    };
    context(left) == context(right)
}

/// The position of what `label` refers to among `declared`, which are ordered from the outside in.
pub(super) fn resolve_label<'a>(
    label: &Lifetime,
    declared: impl Iterator<Item = Option<&'a Lifetime>>,
) -> Option<usize> {
    let namesakes: Vec<_> = declared
        .enumerate()
        .filter_map(|(index, other)| Some((index, other.filter(|&other| other == label)?)))
        .collect();
    let alike = namesakes.iter().rfind(|(_, other)| same_hygiene(&other.ident, &label.ident));
    alike.or(namesakes.last()).map(|&(index, _)| index)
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

/// The operand of a field access, a dereference or parentheses, out of which a part can be moved.
fn enclosing_place(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Field(field) => Some(&mut field.base),
        Expr::Paren(paren) => Some(&mut paren.expr),
        Expr::Group(group) => Some(&mut group.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Some(&mut unary.expr),
        _ => None,
    }
}

/// The `name` of `(*name.field).other`, or whatever else stands there.
pub(super) fn innermost_place(expr: &mut Expr) -> &mut Expr {
    if enclosing_place(expr).is_none() {
        return expr;
    }
    innermost_place(enclosing_place(expr).expect("it was just found"))
}

pub(super) fn ungrouped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(paren) => ungrouped(&paren.expr),
        Expr::Group(group) => ungrouped(&group.expr),
        _ => expr,
    }
}

/// The `.await` of `(match x.await { value => value },).0`, as a function of several modes writes it.
pub(super) fn rebound(expr: &mut Expr) -> Option<&mut Expr> {
    let Expr::Field(field) = expr else { return None };
    let Expr::Tuple(tuple) = &mut *field.base else { return None };
    let Some(Expr::Match(matching)) = tuple.elems.first_mut() else { return None };
    let is_ours = matches!(&matching.arms[..], [only] if as_name(&only.body).is_some_and(|name| name == "__hop_awaited"));
    Some(&mut *matching.expr).filter(|awaited| is_ours && matches!(awaited, Expr::Await(_)))
}

/// Whether Rust could promote a reference to `expr` to `'static`.
pub(super) fn is_promotable(expr: &Expr) -> bool {
    let is_item = |path: &syn::ExprPath| {
        path.path.segments.last().is_some_and(|last| !looks_like_variable(&last.ident))
    };
    match ungrouped(expr) {
        Expr::Lit(_) | Expr::Const(_) => true,
        Expr::Path(path) => is_item(path),
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)) && is_promotable(&unary.expr),
        Expr::Binary(binary) => is_promotable(&binary.left) && is_promotable(&binary.right),
        Expr::Cast(cast) => is_promotable(&cast.expr),
        Expr::Reference(reference) => is_promotable(&reference.expr),
        Expr::Repeat(repeat) => is_promotable(&repeat.expr),
        Expr::Array(array) => array.elems.iter().all(is_promotable),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_promotable),
        Expr::Range(range) => range.start.iter().chain(&range.end).all(|end| is_promotable(end)),
        Expr::Struct(literal) => {
            let fields = literal.fields.iter().map(|field| &field.expr);
            fields.chain(literal.rest.as_deref()).all(is_promotable)
        }
        Expr::Call(call) => {
            matches!(&*call.func, Expr::Path(path) if is_item(path))
                && call.args.iter().all(is_promotable)
        }
        _ => false,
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

pub(super) fn hole_number(call: &Macro) -> Option<usize> {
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

/// A call of `function`, which keeps no borrow of a variable that is passed as `&variable`.
pub(super) fn call(function: TokenStream, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    ordinary_call(Expr::Verbatim(function), arguments)
}

/// A call whose value may borrow from its arguments.
pub(super) fn lending_call(
    function: TokenStream,
    arguments: impl IntoIterator<Item = Expr>,
) -> Expr {
    ordinary_call(syn::parse2(function.clone()).unwrap_or(Expr::Verbatim(function)), arguments)
}

fn ordinary_call(function: Expr, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Call(syn::ExprCall {
        attrs: Vec::new(),
        func: Box::new(function),
        paren_token: Default::default(),
        args: arguments.into_iter().collect(),
    })
}

pub(super) fn dereference(expr: Expr) -> Expr {
    let op = UnOp::Deref(Default::default());
    Expr::Unary(syn::ExprUnary { attrs: Vec::new(), op, expr: Box::new(expr) })
}

pub(super) fn tuple(parts: Vec<Expr>) -> Expr {
    let elems = parts.into_iter().collect();
    Expr::Tuple(syn::ExprTuple { attrs: Vec::new(), paren_token: Default::default(), elems })
}

/// A token that stands for `expr` in errors. Asking a large expression for its span would print it.
pub(super) fn location(expr: &Expr) -> Span {
    match expr {
        Expr::MethodCall(call) => call.method.span(),
        Expr::Call(call) => location(&call.func),
        Expr::Binary(binary) => binary.op.span(),
        Expr::Block(block) => match block.block.stmts.last() {
            Some(Stmt::Expr(last, _)) => location(last),
            _ => block.block.brace_token.span.open(),
        },
        Expr::If(expr) => expr.if_token.span,
        Expr::Match(expr) => expr.match_token.span,
        Expr::Loop(expr) => expr.loop_token.span,
        other => other.span(),
    }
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

/// The attribute for generated code that no lint should look at.
pub(super) fn quiet() -> TokenStream {
    quote!(#[allow(unused, deprecated, clippy::all, clippy::pedantic)])
}

/// A statement that has `code` type checked, but neither run nor borrow checked.
pub(super) fn never_run(private: &TokenStream, code: TokenStream) -> TokenStream {
    let quiet = quiet();
    quote!(#quiet if false { #private::unreachable_step(); #code })
}
