//! Finds the temporaries that outlast an expression.

use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, UnOp};

use super::shapes::{is_compound, is_made, is_rebound, up_to_none};
use crate::multi::emit::emitter::Emitter;
use crate::multi::std_macros::{Kind, StdMacro};
use crate::multi::{cfg, syntax};

pub(super) struct Finder<'a, 'b>(pub &'a mut Emitter<'b>);

impl VisitMut for Finder<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // What it is made of decides, before that is changed.
        let has_made_receiver = matches!(expr, Expr::MethodCall(call)
            if !TAKE_SELF.iter().any(|name| call.method == name)
                && (is_made(&call.receiver) || is_compound(&call.receiver))
                && !syntax::is_promotable(&call.receiver));
        match expr {
            // These end their own temporaries.
            Expr::Async(_)
            | Expr::Block(_)
            | Expr::Closure(_)
            | Expr::Const(_)
            | Expr::ForLoop(_)
            | Expr::If(_)
            | Expr::Loop(_)
            | Expr::Unsafe(_)
            | Expr::While(_)
            | Expr::Binary(syn::ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. }) => return,
            _ if cfg::on_expr(expr).is_some() => return,
            Expr::Struct(literal)
                if literal.fields.iter().any(|f| cfg::among(&f.attrs).is_some()) =>
            {
                return;
            }
            Expr::Match(syn::ExprMatch { expr: scrutinee, arms, .. }) => {
                if syntax::as_name(scrutinee).is_none()
                    && arms.iter().all(|arm| cfg::among(&arm.attrs).is_none())
                {
                    self.0.watch_scrutinee(scrutinee, &up_to_none(arms.iter().map(|arm| &arm.pat)));
                }
                return;
            }
            Expr::Macro(call) => return self.visit_arguments(&mut call.mac),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        match expr {
            Expr::Reference(reference) => self.0.keep_in_place(&mut reference.expr, false),
            _ if is_rebound(expr) => {}
            Expr::Field(syn::ExprField { base: place, .. })
            | Expr::Index(syn::ExprIndex { expr: place, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: place, .. }) => {
                match is_compound(place) {
                    true => self.0.watch_value(place),
                    false => self.0.keep_in_place(place, false),
                }
            }
            Expr::Binary(comparison) if syntax::is_comparison(comparison.op) => {
                self.0.keep_in_place(&mut comparison.left, false);
                self.0.keep_in_place(&mut comparison.right, false);
            }
            _ if has_made_receiver => self.0.watch_receiver(expr),
            _ => {}
        }
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}

impl Finder<'_, '_> {
    /// Of the standard macros that give a value, only these pass their temporaries on.
    fn visit_arguments(&mut self, call: &mut syn::Macro) {
        let is_match = StdMacro::parse(call).is_some_and(|parsed| parsed.kind == Kind::Matches);
        let mut is_scrutinee = is_match;
        if is_match || call.path.is_ident("vec") {
            StdMacro::edit(call, |argument| {
                self.visit_expr_mut(argument);
                if std::mem::take(&mut is_scrutinee) {
                    self.0.keep_in_place(argument, false);
                }
            });
        }
    }
}

/// hop's own methods, which need no question.
const TAKE_SELF: &[&str] = &["__hop_enact", "handle", "resume"];
