//! Questions about patterns.

use syn::visit::{self, Visit};
use syn::{Expr, Macro, Pat, PatIdent, PatOr, Type};

use super::syntax;

/// What a pattern is made of.
#[derive(Default)]
pub(super) struct Parts<'a> {
    /// The lone names, each of which is a binding or a constant.
    pub names: Vec<&'a PatIdent>,
    pub macros: Vec<&'a Macro>,
    /// Whether it has a `_` or a `..`.
    pub skips: bool,
}

impl<'a> Parts<'a> {
    pub fn of(patterns: impl IntoIterator<Item = &'a Pat>) -> Self {
        let mut parts = Self::default();
        patterns.into_iter().for_each(|pattern| parts.visit_pat(pattern));
        parts
    }

    pub fn borrows(&self) -> bool {
        self.names.iter().any(|name| name.by_ref.is_some())
    }

    pub fn borrows_mutably(&self) -> bool {
        self.names.iter().any(|name| name.by_ref.is_some() && name.mutability.is_some())
    }

    pub fn may_move(&self) -> bool {
        self.names.iter().any(|name| name.by_ref.is_none() && name.ident != "None")
    }

    /// The names that are bindings by their looks alone.
    pub fn bindings(&self) -> impl Iterator<Item = &'a PatIdent> {
        self.names.iter().copied().filter(|name| looks_like_binding(name))
    }
}

impl<'a> Visit<'a> for Parts<'a> {
    fn visit_pat(&mut self, pattern: &'a Pat) {
        match pattern {
            Pat::Ident(name) => self.names.push(name),
            Pat::Macro(call) => self.macros.push(&call.mac),
            Pat::Wild(_) | Pat::Rest(_) => self.skips = true,
            Pat::Struct(fields) => self.skips |= fields.rest.is_some(),
            _ => {}
        }
        visit::visit_pat(self, pattern);
    }

    // Every alternative binds the same names.
    fn visit_pat_or(&mut self, pattern: &'a PatOr) {
        self.skips |= Self::of(pattern.cases.iter().skip(1)).skips;
        if let Some(first) = pattern.cases.first() {
            self.visit_pat(first);
        }
    }

    fn visit_expr(&mut self, _: &'a Expr) {}

    fn visit_type(&mut self, _: &'a Type) {}
}

pub(super) fn looks_like_binding(name: &PatIdent) -> bool {
    let decorated = name.by_ref.is_some() || name.mutability.is_some() || name.subpat.is_some();
    decorated || syntax::looks_like_variable(&name.ident)
}

/// `pattern` without its type or guard.
pub(super) fn bare(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Type(typed) => bare(&typed.pat),
        Pat::Guard(guarded) => bare(&guarded.pat),
        Pat::Paren(paren) => bare(&paren.pat),
        _ => pattern,
    }
}

/// Whether nothing is left to drop in a value that `pattern` does not match.
pub(super) fn misses_nothing(pattern: &Pat) -> bool {
    let binds_all = |part: &Pat| matches!(part, Pat::Ident(name) if name.subpat.is_none());
    !matches!(pattern, Pat::Guard(_))
        && matches!(bare(pattern), Pat::TupleStruct(variant)
            if variant.path.is_ident("Some") && variant.elems.first().is_some_and(binds_all))
}

/// The patterns of the `let`s in a condition.
pub(super) fn of_condition(condition: &Expr) -> Vec<&Pat> {
    match condition {
        Expr::Let(test) => vec![&test.pat],
        Expr::Binary(both) => [of_condition(&both.left), of_condition(&both.right)].concat(),
        _ => Vec::new(),
    }
}
