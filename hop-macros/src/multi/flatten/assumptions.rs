//! Has rustc check what the passes assume of some code, and warn if that does not hold.
//!
//! Each check repeats the code where it never runs.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprBinary, Item, Macro, Stmt, UnOp};

use super::flattener::Flattener;
use super::interference::{Change, Later};
use crate::multi::std_macros::{Kind, StdMacro};
use crate::multi::syntax::{self, hygienic};
use crate::multi::{tokens, warnings};

/// Code with one of these words is changed by a later pass, or is a machine of its own.
const UNREPEATABLE: &[&str] = &["await", "break", "continue", "return", "__step_at"];

pub(super) fn is_repeatable(code: &impl ToTokens) -> bool {
    tokens::find_word(code.to_token_stream(), UNREPEATABLE).is_none()
}

impl Flattener<'_> {
    pub(super) fn check(&mut self, code: TokenStream) {
        self.plain(syntax::sealed(syntax::never_run(self.private, code)));
    }

    /// The awaits have been taken out of the operands of `call` at the positions `awaited`. If it always
    /// evaluates such an operand, it diverges when that does.
    pub(super) fn check_evaluates(&mut self, call: &Macro, awaited: &[usize]) {
        let Some(name) = call.path.get_ident().filter(|_| is_repeatable(call)) else { return };
        for &position in awaited {
            let Some(mut parsed) = StdMacro::parse(call) else { return };
            let Some(operand) = parsed.expressions().nth(position) else { return };
            let private = self.private;
            *operand = Expr::Verbatim(quote!(({ #private::unreachable_step(); #operand })));
            let block = quote!({ #name!(#parsed); });
            let reason = format!(
                "this `{name}!` may skip an operand, but a `multi` body takes it for the standard one \
                 and always runs the `.await`; bind the result with `let`, under an `if`"
            );
            self.check(warnings::unless_it_diverges(private, name.span(), &block, true, &reason));
        }
    }

    /// Whether it can show which side of `left += right` is evaluated first.
    pub(super) fn order_shows(&self, assignment: &ExprBinary) -> bool {
        let operands = vec![&*assignment.right];
        let later = Later { operands, survey: &self.survey, is_unsafe: self.is_unsafe };
        let is_constant = syntax::is_promotable(&assignment.right);
        syntax::is_compound_assignment(assignment.op)
            && !is_constant
            && !is_fixed(&assignment.left, &later)
    }

    /// The right side has been evaluated first, as Rust does it for primitive types.
    pub(super) fn check_primitive(&mut self, assignment: &ExprBinary) {
        if !is_repeatable(assignment) {
            return;
        }
        let (private, ExprBinary { left, op, right, .. }) = (self.private, assignment);
        let reason = "a `multi` body evaluates the right side of this operator first, where an \
                      `async fn` does so only for primitive types; bind the index or the awaited value with `let`";
        let operands = hygienic!(#private::Operands::of(&__step_left, &__step_right));
        let warning = warnings::unless_copy(syn::spanned::Spanned::span(op), &operands, reason);
        self.check(hygienic! {
            let (mut __step_left, __step_right) = (#left, #right);
            __step_left #op __step_right;
            #warning
        });
    }
}

/// Whether finding `place` has no effect, and gives the same before and after the `later` operands.
fn is_fixed(place: &Expr, later: &Later) -> bool {
    match syntax::ungrouped(place) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_fixed(&field.base, later),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => is_fixed(&unary.expr, later),
        Expr::Index(index) => is_fixed(&index.expr, later) && is_steady(&index.index, later),
        _ => false,
    }
}

fn is_steady(value: &Expr, later: &Later) -> bool {
    match syntax::ungrouped(value) {
        Expr::Lit(_) => true,
        Expr::Cast(cast) => is_steady(&cast.expr, later),
        Expr::Reference(reference) => is_steady(&reference.expr, later),
        Expr::Binary(binary) => is_steady(&binary.left, later) && is_steady(&binary.right, later),
        place => is_fixed(place, later) && later.change(place) == Change::None,
    }
}

/// Checks that each `panic!` and its like in `body` does not return.
pub(super) fn check_panics(private: &TokenStream, body: &mut Expr) {
    Panics(private).visit_expr_mut(body);
}

struct Panics<'a>(&'a TokenStream);

impl Panics<'_> {
    fn check(&self, call: &Macro) -> Option<Stmt> {
        let name = call.path.get_ident()?;
        StdMacro::parse(call).filter(|parsed| parsed.kind == Kind::Panic && is_repeatable(call))?;
        let reason = format!(
            "this `{name}!` may return, but a `multi` body takes it for the standard one and keeps no \
             variable past it; give the macro another name"
        );
        let check =
            warnings::unless_it_diverges(self.0, name.span(), &quote!({ #call; }), true, &reason);
        Some(syntax::sealed(syntax::never_run(self.0, check)))
    }
}

impl VisitMut for Panics<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Async(_) | Expr::Closure(_) | Expr::Const(_) => {}
            Expr::Macro(call)
                if call.attrs.is_empty()
                    && let Some(check) = self.check(&call.mac) =>
            {
                *expr = syntax::block(vec![check, Stmt::Expr(syntax::take(expr), None)]);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            match &statement {
                Stmt::Macro(call) if call.attrs.is_empty() => {
                    block.stmts.extend(self.check(&call.mac))
                }
                _ => self.visit_stmt_mut(&mut statement),
            }
            block.stmts.push(statement);
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
