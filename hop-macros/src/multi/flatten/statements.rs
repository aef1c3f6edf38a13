//! Flattens blocks and statements.

use std::mem;

use quote::ToTokens;
use syn::token::Brace;
use syn::{Block, Expr, Item, Local, Pat, Stmt, Token};

use super::destination::Destination;
use super::flattener::Flattener;
use super::outline;
use crate::multi::cfg;
use crate::multi::step::{Body, Step};
use crate::multi::syntax::{self, awaits, statement_awaits};

impl Flattener<'_> {
    /// Adds the steps that evaluate `expr` and send its value to `destination`.
    pub fn lower(&mut self, mut expr: Expr, destination: &Destination) {
        // Going into a block lets its last statement decide what its value is.
        if !is_plain_block(&expr) && !awaits(&expr) {
            // Only at the end of a block may an expression have attributes.
            let value = match destination {
                Destination::Discard | Destination::EndOfBlock(..) => expr,
                _ if cfg::attributes(&expr).is_empty() => expr,
                _ => syntax::block(vec![Stmt::Expr(expr, None)]),
            };
            return self.deliver(value, destination);
        }
        self.refuse_cfg(cfg::on_expr(&expr));
        if let Some(rebound) = syntax::rebound(&mut expr)
            && let Expr::Await(awaiting) = syntax::take(rebound)
        {
            *rebound = self.await_result(awaiting, self.open_branches > 0);
            return self.deliver(expr, destination);
        }
        if self.hoist_head(&mut expr) {
            return self.lower(expr, destination);
        }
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

    pub fn block(&mut self, unsafety: Option<Token![unsafe]>, block: Block, to: &Destination) {
        let has_items = block.stmts.iter().any(is_hoisted_item);
        if unsafety.is_none() && !(has_items && block.stmts.iter().any(statement_awaits)) {
            let scope = self.scope(|this| this.statements(block.brace_token, block.stmts, to));
            return self.steps.push(Step::Scope(scope));
        }
        let outer = self.is_unsafe;
        self.is_unsafe |= unsafety.is_some();
        self.join(|this, end| {
            let body = this.body(block.stmts, |this, statements| {
                this.statements(block.brace_token, statements, to);
                this.leave(end, to);
            });
            this.steps.push(Step::Enclosed { unsafety, body, entry: 0 });
        });
        self.is_unsafe = outer;
    }

    /// Takes the items out of `statements`, and lets `fill` add the steps of the rest.
    pub fn body(&mut self, statements: Vec<Stmt>, fill: impl FnOnce(&mut Self, Vec<Stmt>)) -> Body {
        let (items, statements) = split_items(statements);
        let outer = mem::take(&mut self.unreached);
        let scope = self.scope(|this| fill(this, statements));
        let is_as_written = !self.survey.has_items && !self.survey.has_cfg_attr;
        Body { items, scope, unreached: mem::replace(&mut self.unreached, outer), is_as_written }
    }

    pub fn statements(
        &mut self,
        braces: Brace,
        mut statements: Vec<Stmt>,
        destination: &Destination,
    ) {
        // If `#[cfg]` may remove the last statements, only rustc knows which one gives the value.
        let is_optional = |statement: &&Stmt| {
            let is_code = matches!(statement, Stmt::Expr(..) | Stmt::Macro(_));
            is_code && cfg::on_statement(statement).is_some() && !statement_awaits(statement)
        };
        let optional = statements.iter().rev().take_while(is_optional).count();
        let ending = statements.split_off(statements.len() - optional);
        let last = if optional == 0 { statements.pop() } else { None };
        let mut rest = statements.into_iter();
        while let Some(statement) = rest.next() {
            let later = rest.as_slice().iter().chain(&last).chain(&ending);
            match statement {
                Stmt::Macro(call)
                    if self.may_declare(&call) && later.clone().any(statement_awaits) =>
                {
                    self.hidden_declarations(call, later);
                }
                statement => self.statement(statement),
            }
        }
        match last.map(macro_as_expression) {
            None if optional > 0 => self.deliver(syntax::block(ending), destination),
            Some(Stmt::Expr(tail, None)) => self.lower(tail, destination),
            Some(Stmt::Expr(last, Some(semicolon))) if destination.wants_value() => {
                // rustc would take the keyword alone for the value that the semicolon discards.
                let semicolon =
                    if matches!(last, Expr::Await(_)) { Default::default() } else { semicolon };
                self.lower(
                    last,
                    &Destination::EndOfBlock(destination.clone().into(), semicolon, braces),
                );
            }
            last => {
                last.into_iter().for_each(|last| self.statement(last));
                self.deliver_unit(outline::unit_of_block(braces), destination);
            }
        }
    }

    fn statement(&mut self, statement: Stmt) {
        if let Stmt::Local(local) = &statement
            && let Some(parts) = self.bind_in_parts(local)
        {
            return parts.into_iter().for_each(|part| self.plain(part));
        }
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
        self.offer_cut();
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
