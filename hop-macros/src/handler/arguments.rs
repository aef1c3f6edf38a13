//! Finding where a clause takes an operation's arguments away from the call site.
//!
//! The borrow checker refuses all such uses of what belongs to the call site, but speaks of
//! lifetimes. Those that are found here get a message with the argument's name.

use crate::body::leaves::{argument_of, exits, is_resume, is_susp, is_variable, visit_susp};
use crate::tokens::{contains_ident, mentions};
use proc_macro2::{Ident, Span, TokenStream};
use syn::visit::{self, Visit};
use syn::{Expr, Pat};

/// A use of the argument at `position`.
pub(super) struct Use {
    pub position: usize,
    pub name: Ident,
    pub span: Span,
}

/// The arguments that are bound to a plain name, by position.
pub(super) fn named(patterns: &[Pat]) -> Vec<(usize, Ident)> {
    let named = |(index, pattern): (usize, &Pat)| match pattern {
        Pat::Ident(name) => Some((index, name.ident.clone())),
        _ => None,
    };
    patterns.iter().enumerate().filter_map(named).collect()
}

/// The first use of each argument in `code`.
pub(super) fn mentioned(arguments: &[(usize, Ident)], code: &TokenStream) -> Vec<Use> {
    let first = |(position, name): &(usize, Ident)| {
        let span = mentions(code, name).first()?.span();
        Some(Use { position: *position, name: name.clone(), span })
    };
    arguments.iter().filter_map(first).collect()
}

/// The uses that outlast the call site whatever the clause's shape.
#[derive(Default)]
pub(super) struct Departures {
    /// As part of the handler's next parameters or of its answer.
    pub kept: Vec<Use>,
    /// In a block that is given to `escape`.
    pub escaping: Vec<Use>,
}

pub(super) fn departures(
    arguments: &[(usize, Ident)],
    k: Option<&Ident>,
    body: &Expr,
) -> Departures {
    let mut search = Search { arguments, k, found: Departures::default() };
    if !arguments.is_empty() {
        exits(&mut body.clone(), &mut |leaf| search.answer(leaf));
        search.visit_expr(body);
    }
    search.found
}

struct Search<'a> {
    arguments: &'a [(usize, Ident)],
    k: Option<&'a Ident>,
    found: Departures,
}

impl Search<'_> {
    fn answer(&mut self, answer: &Expr) {
        if let Some(value) = argument_of("pure", answer) {
            self.keep(value);
        }
    }

    /// Notes the arguments that are certain to be part of `value`.
    fn keep(&mut self, value: &Expr) {
        match value {
            Expr::Call(call) if is_constructor(&call.func) => {
                call.args.iter().for_each(|part| self.keep(part));
            }
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().for_each(|part| self.keep(part));
            }
            Expr::Struct(literal) => literal.fields.iter().for_each(|field| self.keep(&field.expr)),
            _ if self.arguments.iter().any(|(_, name)| is_variable(value, name)) => {
                self.found.kept.extend(mentioned(self.arguments, &quote::quote!(#value)));
            }
            _ => {}
        }
    }
}

fn is_constructor(function: &Expr) -> bool {
    matches!(function, Expr::Path(function) if function.path.segments.last()
        .is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase)))
}

impl Visit<'_> for Search<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        if let Expr::MethodCall(call) = expr
            && self.k.is_some_and(|k| is_resume(expr, k))
        {
            call.args.iter().rev().skip(1).for_each(|parameter| self.keep(parameter));
        }
        match argument_of("escape", expr) {
            Some(Expr::Macro(block)) if is_susp(&block.mac) => {
                self.found.escaping.extend(mentioned(self.arguments, &block.mac.tokens));
            }
            Some(answer) => self.answer(answer),
            None => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, mac: &syn::Macro) {
        visit_susp(self, mac);
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

/// Whether `name` may mean another variable somewhere in `body`.
pub(super) fn is_rebound(body: &Expr, name: &Ident) -> bool {
    struct Search<'a>(&'a Ident, bool);

    impl Visit<'_> for Search<'_> {
        fn visit_pat(&mut self, pattern: &Pat) {
            self.1 |= matches!(pattern, Pat::Ident(binding) if binding.ident == *self.0);
            visit::visit_pat(self, pattern);
        }

        fn visit_macro(&mut self, mac: &syn::Macro) {
            match crate::body::Code::parse(mac.tokens.clone()) {
                crate::body::Code::Parsed(stmts) => {
                    stmts.iter().for_each(|statement| self.visit_stmt(statement))
                }
                crate::body::Code::Raw(tokens) => self.1 |= contains_ident(tokens, "let"),
            }
        }
    }

    let mut search = Search(name, false);
    search.visit_expr(body);
    search.1
}
