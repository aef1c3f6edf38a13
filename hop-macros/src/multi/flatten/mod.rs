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

mod branches;
mod jumps;
mod loops;
mod macros;
mod operands;

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Block, Error, Expr, Ident, Item, Lifetime, Local, Pat, Stmt, Token, Type,
    parse_quote_spanned,
};

use super::cfg;
use super::step::{Body, Scope, Step};
use super::syntax::{self, awaits, statement_awaits};
use jumps::Target;

pub(super) fn flatten(private: &TokenStream, body: Expr) -> syn::Result<Body> {
    let mut flattener = Flattener {
        private,
        steps: Vec::new(),
        targets: Vec::new(),
        names: 0,
        open_branches: 0,
        error: None,
    };
    let statements = match body {
        Expr::Block(body) => body.block.stmts,
        other => vec![Stmt::Expr(other, None)],
    };
    let (items, statements) = split_items(statements);
    let scope = flattener.scope(|this| this.statements(statements, &Destination::Return));
    flattener.error.map_or(Ok(Body { items, scope }), Err)
}

/// Where the value of an expression goes.
#[derive(Clone)]
enum Destination {
    Discard,
    /// Nowhere, but it must be `()`.
    Unit,
    Variable(Ident),
    Return,
    /// Nowhere, as the expression must diverge.
    Never,
    /// The expression is the last statement of a block, whose value goes to the inner destination.
    /// That value has any type if the statement diverges, which only rustc can tell.
    EndOfBlock(Box<Destination>),
}

impl Destination {
    fn wants_value(&self) -> bool {
        !matches!(self, Self::Discard | Self::Unit)
    }

    fn diverges(&self) -> bool {
        match self {
            Self::Return | Self::Never => true,
            Self::EndOfBlock(outer) => outer.diverges(),
            _ => false,
        }
    }

    fn delivery(&self, private: &TokenStream, value: Expr) -> Stmt {
        match self {
            Self::Discard => syntax::statement(value),
            Self::Unit => syntax::local(Pat::Verbatim(quote!(())), Some(value)),
            Self::Variable(name) => syntax::maybe_unreachable(Expr::Assign(syn::ExprAssign {
                attrs: Vec::new(),
                left: Box::new(syntax::name(name)),
                eq_token: Default::default(),
                right: Box::new(value),
            })),
            Self::Return => syntax::maybe_unreachable(returning(value)),
            Self::Never => {
                let impossible = syntax::call(quote!(#private::unreachable_step), []);
                let check = vec![must_diverge(value), syntax::statement(returning(impossible))];
                syntax::maybe_unreachable(syntax::block(check))
            }
            Self::EndOfBlock(outer) => {
                outer.delivery(private, syntax::block(vec![syntax::statement(value)]))
            }
        }
    }
}

/// Runs `value` as the `else` of a `let`, for rustc to give its usual error if it does not diverge.
fn must_diverge(value: Expr) -> Stmt {
    let span = Span::mixed_site().located_at(operands::location(&value));
    let mut check = parse_quote_spanned!(span=> let true = false else {};);
    if let Stmt::Local(Local { init: Some(init), .. }) = &mut check
        && let Some((_, otherwise)) = &mut init.diverge
        && let Expr::Block(otherwise) = &mut **otherwise
    {
        otherwise.block.stmts.push(Stmt::Expr(value, None));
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

struct Flattener<'a> {
    private: &'a TokenStream,
    /// The steps of the innermost open scope.
    steps: Vec<Step>,
    targets: Vec<Target>,
    names: usize,
    open_branches: usize,
    error: Option<Error>,
}

impl Flattener<'_> {
    /// Adds the steps that evaluate `expr` and send its value to `destination`.
    fn lower(&mut self, expr: Expr, destination: &Destination) {
        // Going into a block keeps the lints that a delivery allows off the code inside.
        if !is_plain_block(&expr) && !awaits(&expr) {
            // Only at the end of a block may an expression have attributes.
            let value = match destination {
                Destination::Discard | Destination::EndOfBlock(_) => expr,
                _ if cfg::attributes(&expr).is_empty() => expr,
                _ => syntax::block(vec![Stmt::Expr(expr, None)]),
            };
            return self.deliver(value, destination);
        }
        self.refuse_cfg(cfg::on_expr(&expr));
        match expr {
            Expr::Paren(paren) => self.lower(*paren.expr, destination),
            Expr::Group(group) => self.lower(*group.expr, destination),
            Expr::Block(block) => match block.label {
                Some(label) => self.labelled_block(label, block.block, destination),
                None => self.block(None, block.block, destination),
            },
            Expr::Unsafe(block) => self.block(Some(block.unsafe_token), block.block, destination),
            Expr::If(expr) => self.if_chain(expr, destination),
            Expr::Match(expr) => self.match_arms(expr, destination),
            Expr::Loop(expr) => self.endless_loop(expr, destination),
            Expr::While(expr) => self.while_loop(expr, destination),
            Expr::ForLoop(expr) => self.for_loop(expr, destination),
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                self.lower(*value, &Destination::Return)
            }
            Expr::Await(expr) => {
                let result = self.await_result(expr, self.open_branches > 0);
                self.deliver(result, destination);
            }
            other => match self.as_control_flow(&other) {
                Some(control_flow) => self.lower(control_flow, destination),
                None => {
                    let rest = self.hoist_operands(other);
                    self.deliver(rest, destination);
                }
            },
        }
    }

    fn block(&mut self, unsafety: Option<Token![unsafe]>, block: Block, to: &Destination) {
        let has_items = block.stmts.iter().any(is_hoisted_item);
        if unsafety.is_none() && !(has_items && block.stmts.iter().any(statement_awaits)) {
            let scope = self.scope(|this| this.statements(block.stmts, to));
            return self.steps.push(Step::Scope(scope));
        }
        let (items, statements) = split_items(block.stmts);
        self.join(|this, end| {
            let scope = this.scope(|this| {
                this.statements(statements, to);
                this.leave(end, to);
            });
            this.steps.push(Step::Enclosed { unsafety, body: Body { items, scope }, entry: 0 });
        });
    }

    fn statements(&mut self, mut statements: Vec<Stmt>, destination: &Destination) {
        // If `#[cfg]` may remove the last statements, only rustc knows which one gives the value.
        let is_optional = |statement: &&Stmt| {
            let is_code = matches!(statement, Stmt::Expr(..) | Stmt::Macro(_));
            is_code && cfg::on_statement(statement).is_some() && !statement_awaits(statement)
        };
        let optional = statements.iter().rev().take_while(is_optional).count();
        let ending = statements.split_off(statements.len() - optional);
        let last = if optional == 0 { statements.pop() } else { None };
        for statement in statements {
            self.statement(statement);
        }
        match last.map(macro_as_expression) {
            None if optional > 0 => self.deliver(syntax::block(ending), destination),
            Some(Stmt::Expr(tail, None)) => self.lower(tail, destination),
            Some(Stmt::Expr(last, Some(_))) if destination.wants_value() => {
                self.lower(last, &Destination::EndOfBlock(destination.clone().into()));
            }
            last => {
                last.into_iter().for_each(|last| self.statement(last));
                self.deliver_unit(destination);
            }
        }
    }

    fn statement(&mut self, statement: Stmt) {
        if !statement_awaits(&statement) {
            return self.plain(statement);
        }
        match macro_as_expression(statement) {
            Stmt::Local(local) => self.local(local),
            Stmt::Expr(expr, Some(_)) => self.lower(expr, &Destination::Discard),
            Stmt::Expr(expr, None) => self.lower(expr, &Destination::Unit),
            other => self.refuse_await_in(other.into_token_stream()),
        }
    }

    fn local(&mut self, mut local: Local) {
        self.refuse_cfg(cfg::among(&local.attrs));
        let Some(init) = &mut local.init else {
            return self.refuse_await_in(local.into_token_stream());
        };
        let declared_type = match &local.pat {
            Pat::Type(typed) => Some(&*typed.ty),
            _ => None,
        };
        *init.expr = self.hoist_as(syntax::take(&mut init.expr), declared_type);
        let Some((_, otherwise)) = init.diverge.take_if(|(_, otherwise)| awaits(otherwise)) else {
            return self.plain(Stmt::Local(local));
        };
        self.retarget(&mut init.expr);
        let otherwise = self.branch(|this| this.lower(*otherwise, &Destination::Never));
        self.steps.push(Step::LetElse { local, otherwise, declared: 0..0 });
    }

    fn plain(&mut self, mut statement: Stmt) {
        self.retarget_statement(&mut statement);
        self.steps.push(Step::Plain { statement, declared: 0..0 });
    }

    fn deliver(&mut self, value: Expr, destination: &Destination) {
        self.plain(destination.delivery(self.private, value));
    }

    fn deliver_unit(&mut self, destination: &Destination) {
        if destination.wants_value() {
            self.deliver(syntax::unit(), destination);
        }
    }

    /// Jumps to `end` after a delivery to `destination`, unless that has left already.
    fn leave(&mut self, end: &Lifetime, destination: &Destination) {
        if !destination.diverges() {
            self.jump(end);
        }
    }

    fn jump(&mut self, end: &Lifetime) {
        self.plain(syntax::maybe_unreachable(syntax::break_to(end)));
    }

    fn scope(&mut self, fill: impl FnOnce(&mut Self)) -> Scope {
        let outer = mem::take(&mut self.steps);
        fill(self);
        Scope::new(mem::replace(&mut self.steps, outer))
    }

    fn branch(&mut self, fill: impl FnOnce(&mut Self)) -> Scope {
        self.open_branches += 1;
        let scope = self.scope(fill);
        self.open_branches -= 1;
        scope
    }

    /// Adds a block that `fill` leaves by jumping to the label it is given.
    fn join(&mut self, fill: impl FnOnce(&mut Self, &Lifetime)) {
        let label = self.label();
        let body = self.scope(|this| fill(this, &label));
        self.steps.push(Step::Join { label, body, end: 0 });
    }

    fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn label(&mut self) -> Lifetime {
        Lifetime {
            apostrophe: Span::mixed_site(),
            ident: syntax::generated("label", self.number()),
        }
    }

    /// A new variable for the value of `expr`, which is where errors about the variable point.
    fn temporary(&mut self, expr: &Expr) -> Ident {
        let mut name = syntax::generated("value", self.number());
        name.set_span(name.span().located_at(operands::location(expr)));
        name
    }

    /// Evaluates `expr` now, into a new variable.
    fn evaluate(&mut self, expr: Expr, declared_type: Option<&Type>) -> Ident {
        let name = self.temporary(&expr);
        let mut pattern = syntax::binding(&name, false);
        if let Some(declared_type) = declared_type {
            pattern = Pat::Type(syn::PatType {
                attrs: Vec::new(),
                pat: Box::new(pattern),
                colon_token: Default::default(),
                ty: Box::new(declared_type.clone()),
            });
        }
        self.plain(syntax::local(pattern, None));
        self.lower(expr, &Destination::Variable(name.clone()));
        name
    }

    fn refuse_cfg(&mut self, cfg: Option<&Attribute>) {
        if let Some(cfg) = cfg {
            let message = "in a `multi` body, `#[cfg]` cannot remove an `.await` or an operand before one\n\
                           help: use `if cfg!(…)`, or put the attribute on a function of its own";
            self.refuse(Error::new_spanned(cfg, message));
        }
    }

    fn refuse(&mut self, error: Error) {
        match &mut self.error {
            Some(first) => first.combine(error),
            none => *none = Some(error),
        }
    }
}

fn is_plain_block(expr: &Expr) -> bool {
    matches!(expr, Expr::Block(block) if block.label.is_none() && block.attrs.is_empty())
}

/// Items are visible in their whole block, but `macro_rules!` is scoped like a variable.
fn is_hoisted_item(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Item(item) if !matches!(item, Item::Macro(_) | Item::Verbatim(_)))
}

fn split_items(statements: Vec<Stmt>) -> (Vec<Item>, Vec<Stmt>) {
    let (mut items, mut rest) = (Vec::new(), Vec::new());
    for statement in statements {
        match (is_hoisted_item(&statement), statement) {
            (true, Stmt::Item(item)) => items.push(item),
            (_, statement) => rest.push(statement),
        }
    }
    (items, rest)
}

fn macro_as_expression(statement: Stmt) -> Stmt {
    match statement {
        Stmt::Macro(call) => {
            let (attrs, mac) = (call.attrs, call.mac);
            Stmt::Expr(Expr::Macro(syn::ExprMacro { attrs, mac }), call.semi_token)
        }
        other => other,
    }
}
