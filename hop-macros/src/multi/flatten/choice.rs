//! The value of an expression with branches, on its way to where it is used.
//!
//! Only there does rustc know which type is expected. So each branch keeps a type of its own, and a
//! `match` in the place of the expression coerces them:
//!
//! ```text
//! f(if c { AWAIT; Some(a) } else { b })   =>   if c { AWAIT; v = This(a) } else { v = Other(This(b)) }
//!                                              f(match v { This(a) => Some(a), Other(This(b)) => b })
//! ```

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Arm, Block, Expr, ExprMatch, Ident, Stmt, parse_quote};

use super::survey::Survey;
use crate::multi::patterns::Parts;
use crate::multi::{cfg, syntax};

/// The type grows with each branch that has a variant of its own. Any further ones share the last.
const VARIANTS: usize = 24;

pub(super) struct Choice {
    pub variable: Ident,
    private: TokenStream,
    survey: Rc<Survey>,
    arms: RefCell<Vec<Arm>>,
}

impl Choice {
    pub fn new(private: &TokenStream, variable: Ident, survey: &Rc<Survey>) -> Rc<Self> {
        let (private, survey) = (private.clone(), Rc::clone(survey));
        Rc::new(Self { variable, private, survey, arms: RefCell::default() })
    }

    /// `value`, with a variant around each of its branches.
    pub fn tagged(&self, mut value: Expr) -> Expr {
        self.tag(&mut value);
        value
    }

    fn tag(&self, expr: &mut Expr) {
        match expr {
            Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
                self.tag_block(then_branch);
                self.tag(otherwise);
            }
            Expr::Match(matching) => {
                matching.arms.iter_mut().for_each(|arm| self.tag(&mut arm.body))
            }
            Expr::Block(block) if block.label.is_none() => self.tag_block(&mut block.block),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => {}
            _ => *expr = self.variant(syntax::take(expr)),
        }
    }

    fn tag_block(&self, block: &mut Block) {
        let has_cfg = block.stmts.iter().any(|statement| cfg::on_statement(statement).is_some());
        match block.stmts.last_mut() {
            Some(Stmt::Expr(tail, None)) if !has_cfg => self.tag(tail),
            _ => {
                let whole = syntax::block(std::mem::take(&mut block.stmts));
                block.stmts.push(Stmt::Expr(self.variant(whole), None));
            }
        }
    }

    fn variant(&self, mut value: Expr) -> Expr {
        let (private, mut arms) = (&self.private, self.arms.borrow_mut());
        let index = arms.len().min(VARIANTS - 1);
        let mut parts = Vec::new();
        self.hollow(&mut value, &mut parts, index < VARIANTS - 1);
        let names = (0..parts.len()).map(part_name);
        let (pattern, payload) = match <[Expr; 1]>::try_from(parts) {
            Ok([only]) => (quote!(#(#names)*), only),
            Err(parts) => (quote!((#(#names,)*)), syntax::tuple(parts)),
        };
        if index == arms.len() {
            let pattern = self.after_others(index, quote!(#private::Choice::This(#pattern)));
            arms.push(Arm { body: Box::new(value), ..parse_quote!(#pattern => (),) });
        }
        let this = syntax::lending_call(quote!(#private::Choice::This), [payload]);
        (0..index)
            .fold(this, |inner, _| syntax::lending_call(quote!(#private::Choice::Other), [inner]))
    }

    /// Takes out of `value` the `parts` that have to be evaluated in its branch.
    fn hollow(&self, value: &mut Expr, parts: &mut Vec<Expr>, may_stay: bool) {
        if may_stay && let Some(inner) = transparent_parts(value) {
            return inner.into_iter().for_each(|part| self.hollow(part, parts, true));
        }
        if !(may_stay && self.is_free_closure(value)) {
            parts.push(std::mem::replace(value, syntax::name(&part_name(parts.len()))));
        }
    }

    /// Whether `value` is a closure that means the same outside its branch.
    fn is_free_closure(&self, value: &Expr) -> bool {
        let Expr::Closure(closure) = value else { return false };
        let own: Vec<_> = Parts::of(&closure.inputs).names.iter().map(|name| &name.ident).collect();
        !self.survey.has_items && !self.survey.is_named_in(closure.body.to_token_stream(), &own)
    }

    fn after_others(&self, others: usize, pattern: TokenStream) -> TokenStream {
        let private = &self.private;
        (0..others).fold(pattern, |inner, _| quote!(#private::Choice::Other(#inner)))
    }

    /// What stands in the place of the expression.
    pub fn value(&self) -> Expr {
        let (private, variable, mut arms) = (&self.private, &self.variable, self.arms.take());
        let none = part_name(0);
        let pattern = self.after_others(arms.len(), none.to_token_stream());
        arms.push(
            parse_quote!(#[allow(unreachable_patterns)] #pattern => #private::Choice::end(#none),),
        );
        Expr::Match(ExprMatch { arms, ..parse_quote!(match #variable {}) })
    }
}

fn part_name(index: usize) -> Ident {
    syntax::generated("part", index)
}

/// Whether `expr` is the [`Choice::value`] of something.
pub(super) fn is_chosen(expr: &Expr) -> bool {
    matches!(expr, Expr::Match(matching) if syntax::as_name(&matching.expr).is_some_and(syntax::is_generated))
}

/// The operands of `expr`, if it does no more than put them together and pass on an expected type.
pub(super) fn transparent_parts(expr: &mut Expr) -> Option<Vec<&mut Expr>> {
    let parts: Vec<_> = match expr {
        Expr::Paren(paren) => vec![&mut *paren.expr],
        Expr::Group(group) => vec![&mut *group.expr],
        Expr::Array(array) => array.elems.iter_mut().collect(),
        Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
        Expr::Call(call) if is_wrapper(&call.func, call.args.first()?) => {
            call.args.iter_mut().collect()
        }
        _ => return None,
    };
    parts.iter().all(|part| cfg::on_expr(part).is_none()).then_some(parts)
}

fn is_wrapper(function: &Expr, argument: &Expr) -> bool {
    let Expr::Path(function) = function else { return false };
    let names: Vec<_> =
        function.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    match names.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["Some" | "Ok" | "Err"] => true,
        // Anything else can be coerced after it has been wrapped.
        [.., "Box" | "Rc" | "Arc", "new"] => matches!(argument, Expr::Closure(_)),
        _ => false,
    }
}
