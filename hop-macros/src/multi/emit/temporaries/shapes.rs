//! What syntax tells of an expression or a pattern that may leave a temporary.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Pat, Stmt};

use crate::multi::patterns::{self, Parts};
use crate::multi::std_macros::is_constant;
use crate::multi::syntax::{self, generated};

/// Whether `expr` makes a new value that may have a destructor.
pub(super) fn is_made(expr: &Expr) -> bool {
    match syntax::ungrouped(expr) {
        Expr::Call(_)
        | Expr::MethodCall(_)
        | Expr::Struct(_)
        | Expr::Try(_)
        | Expr::Verbatim(_) => true,
        Expr::Macro(call) => !is_constant(&call.mac) && !call.mac.path.is_ident("format_args"),
        other => is_rebound(other),
    }
}

/// The same for what may need an expected type, and so is watched as a whole only where there is none.
pub(super) fn is_compound(expr: &Expr) -> bool {
    match syntax::ungrouped(expr) {
        // A witness is given by a block that is sealed.
        Expr::Block(block) => {
            matches!(block.block.stmts.last(), Some(Stmt::Expr(..) | Stmt::Macro(_)))
        }
        other => matches!(
            other,
            Expr::Array(_) | Expr::If(_) | Expr::Match(_) | Expr::Tuple(_) | Expr::Unsafe(_)
        ),
    }
}

/// Whether `expr` is `(value,).0`, as `Extent::around` writes it.
pub(super) fn is_rebound(expr: &Expr) -> bool {
    matches!(expr, Expr::Field(field) if matches!(&*field.base, Expr::Tuple(tuple) if tuple.elems.len() == 1))
}

/// The `patterns` of a `match`, but for those after a `Some(x)`, which get only a `None`.
pub(super) fn up_to_none<'p>(patterns: impl Iterator<Item = &'p Pat>) -> Vec<&'p Pat> {
    let mut patterns: Vec<_> = patterns.collect();
    let takes_all = |pattern: &&Pat| patterns::misses_nothing(pattern);
    patterns.truncate(patterns.iter().position(takes_all).map_or(usize::MAX, |last| last + 1));
    patterns
}

/// Where a warning about `expr` points.
pub(super) fn location(expr: &Expr) -> Span {
    match syntax::ungrouped(expr) {
        Expr::MethodCall(tied)
            if matches!(*tied.receiver, Expr::Block(_)) && tied.method == "link" =>
        {
            tied.args.first().map_or(tied.method.span(), location)
        }
        Expr::Call(call) if matches!(*call.func, Expr::Verbatim(_)) => {
            call.args.first().map_or(call.func.span(), location)
        }
        other => syntax::location(other),
    }
}

/// The parts of a tuple, an array, a struct or a variant.
pub(super) fn elements(expr: &mut Expr) -> Option<Vec<&mut Expr>> {
    match expr {
        Expr::Paren(paren) => elements(&mut paren.expr),
        Expr::Group(group) => elements(&mut group.expr),
        Expr::Tuple(tuple) => Some(tuple.elems.iter_mut().collect()),
        Expr::Array(array) => Some(array.elems.iter_mut().collect()),
        Expr::Call(call)
            if syntax::as_name(&call.func)
                .is_some_and(|f| f == "Some" || f == "Ok" || f == "Err") =>
        {
            Some(call.args.iter_mut().collect())
        }
        _ => None,
    }
}

/// `pattern` with a name for each `_`, and those names, unless it leaves a part unbound in another way.
pub(super) fn name_wildcards(pattern: &Pat) -> Option<(Pat, Vec<Ident>)> {
    struct Namer(Vec<Ident>);

    impl VisitMut for Namer {
        fn visit_pat_mut(&mut self, pattern: &mut Pat) {
            match pattern {
                Pat::Wild(_) => {
                    let name = generated("unbound", self.0.len());
                    *pattern = syntax::binding(&name, false);
                    self.0.push(name);
                }
                Pat::Or(_) => {}
                _ => visit_mut::visit_pat_mut(self, pattern),
            }
        }
    }

    let (mut named, mut namer) = (pattern.clone(), Namer(Vec::new()));
    namer.visit_pat_mut(&mut named);
    let parts = Parts::of([&named]);
    let binds_all = !parts.skips && !parts.borrows() && parts.macros.is_empty();
    binds_all.then_some((named, namer.0))
}

/// Where the user's part of `pattern` starts. That of a `for` is put in a `Some`.
pub(super) fn start_of(pattern: &Pat) -> Span {
    match pattern {
        Pat::TupleStruct(some) if some.path.leading_colon.is_some() => some.elems.span(),
        _ => pattern.span(),
    }
}
