//! A closure that stands before an `.await`.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, ExprClosure, Ident, Item, Macro, Pat, Stmt, Token, parse_quote};

use super::flattener::Flattener;
use super::interference::{Change, Later};
use super::survey::Survey;
use crate::multi::patterns::Parts;
use crate::multi::{syntax, tokens};

impl Flattener<'_> {
    /// In its place, a closure gets its signature from the function that it is passed to. To stay
    /// there, it must begin by binding the captures that change later to the values they have now.
    pub(super) fn early_captures(
        &mut self,
        closure: &ExprClosure,
        later: &Later,
    ) -> Option<Vec<Stmt>> {
        let moves = closure.capture.is_some();
        // Its rules may name a variable that cannot be bound again from here.
        if moves && self.survey.calls_local_macro(closure.body.to_token_stream()) {
            return None;
        }
        let mut captured =
            Captured { survey: &self.survey, parameters: &closure.inputs, places: Vec::new() };
        captured.visit_expr(&closure.body);
        // A closure that only borrows a place rules out any change to it.
        let least = if moves { Change::Possible } else { Change::Certain };
        let changed: Vec<_> =
            captured.places.iter().filter(|place| later.change(place) >= least).collect();
        let mut names: Vec<Ident> = Vec::new();
        for name in changed.iter().filter_map(|place| syntax::as_name(place)) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        // A field cannot be bound again.
        if !changed
            .iter()
            .all(|place| syntax::place_root(place).is_some_and(|root| names.contains(root)))
        {
            return None;
        }
        let bind_again = |name: &Ident| {
            let early = self.spill(syntax::name(name), false);
            parse_quote!(#[allow(unused_mut)] let mut #name = #early;)
        };
        Some(names.iter().map(bind_again).collect())
    }
}

/// Finds the variables and fields that a closure may capture.
struct Captured<'a> {
    survey: &'a Survey,
    parameters: &'a Punctuated<Pat, Token![,]>,
    places: Vec<Expr>,
}

impl Captured<'_> {
    fn is_outer(&self, name: &Ident) -> bool {
        let mut parameters = Parts::of(self.parameters).names.into_iter();
        self.survey.declares(name) && parameters.all(|parameter| parameter.ident != *name)
    }
}

impl Visit<'_> for Captured<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let mut base = expr;
        while let Expr::Field(field) = base {
            base = &field.base;
        }
        match syntax::as_name(base) {
            Some(name) if self.is_outer(name) => self.places.push(expr.clone()),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        for name in tokens::names(call.tokens.clone()) {
            if self.is_outer(name.word()) {
                self.places.push(syntax::name(name.word()));
            }
        }
    }

    fn visit_item(&mut self, _: &Item) {}
}
