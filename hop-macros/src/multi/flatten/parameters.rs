//! Gives each part of a tuple or array argument a variable, if its pattern skips some.
//!
//! ```text
//! let (a, _) = argument;   =>   let (p, q) = argument; let q = q; let p = p; let a = p;
//! ```
//!
//! The skipped parts are then dropped as in a plain function: last, and from left to right.

use syn::spanned::Spanned;
use syn::{Ident, Local, Pat, Stmt};

use super::flattener::Flattener;
use crate::multi::patterns::Parts;
use crate::multi::syntax;

impl Flattener<'_> {
    pub(super) fn bind_in_parts(&mut self, local: &Local) -> Option<Vec<Stmt>> {
        let argument = syntax::as_name(&local.init.as_ref()?.expr)?;
        let is_argument = argument.to_string().starts_with(syntax::ARGUMENT_PREFIX);
        let pattern = Parts::of([&local.pat]);
        if !(is_argument && local.attrs.is_empty() && (pattern.skips || pattern.borrows())) {
            return None;
        }
        let (mut whole, mut parts) = (local.clone(), Vec::new());
        elements(&mut whole.pat)?;
        self.name_parts(&mut whole.pat, &mut parts);
        let bind = |pattern, name: &Ident| syntax::local(pattern, Some(syntax::name(name)));
        let reordered = parts.iter().rev().map(|(name, pattern)| {
            bind(syntax::binding(name, Parts::of([pattern]).borrows_mutably()), name)
        });
        let used = parts.iter().filter(|(_, pattern)| !matches!(pattern, Pat::Wild(_)));
        let used = used.map(|(name, pattern)| bind(pattern.clone(), name));
        Some([Stmt::Local(whole)].into_iter().chain(reordered).chain(used).collect())
    }

    fn name_parts(&mut self, pattern: &mut Pat, parts: &mut Vec<(Ident, Pat)>) {
        if let Some(elements) = elements(pattern) {
            return elements.into_iter().for_each(|element| self.name_parts(element, parts));
        }
        let name = syntax::lasting(self.number(), pattern.span());
        let written = std::mem::replace(pattern, syntax::binding(&name, false));
        parts.push((name, written));
    }
}

/// The elements of a tuple or an array, if `pattern` lists them all.
fn elements(pattern: &mut Pat) -> Option<Vec<&mut Pat>> {
    let elements = match pattern {
        Pat::Tuple(tuple) => &mut tuple.elems,
        Pat::Slice(slice) => &mut slice.elems,
        _ => return None,
    };
    let is_rest = |element: &Pat| match element {
        Pat::Ident(named) => named.subpat.iter().any(|(_, inner)| matches!(**inner, Pat::Rest(_))),
        _ => matches!(element, Pat::Rest(_)),
    };
    (!elements.iter().any(is_rest)).then(|| elements.iter_mut().collect())
}
