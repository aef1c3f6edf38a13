//! The value of an expression with branches, on its way to where it is used.
//!
//! Only there does rustc know which type is expected. So each branch keeps a type of its own, and the
//! same branches in the place of the expression coerce them:
//!
//! ```text
//! f(if c { AWAIT; Some(a) } else { b })   =>   if c { AWAIT; v = This(a) } else { v = Other(This(b)) }
//!                                              f(if let This(_) = v { Some(TAKE a) } else { TAKE b })
//! ```

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Arm, Block, Expr, ExprMatch, Ident, Stmt, parse_quote};

use super::outline::{self, Outline};
use super::survey::Survey;
use crate::body::template::into_statements;
use crate::multi::patterns::Parts;
use crate::multi::{cfg, syntax};

/// The type grows with each branch that has a variant of its own. Any further ones share the last.
const VARIANTS: usize = 24;

pub(super) struct Choice {
    pub variable: Ident,
    private: TokenStream,
    survey: Rc<Survey>,
    variants: RefCell<Vec<Variant>>,
}

struct Variant {
    /// Binds the parts of its value.
    pattern: TokenStream,
    value: Expr,
}

impl Choice {
    pub fn new(private: &TokenStream, variable: Ident, survey: &Rc<Survey>) -> Rc<Self> {
        let (private, survey) = (private.clone(), Rc::clone(survey));
        Rc::new(Self { variable, private, survey, variants: RefCell::default() })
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
                // Lints would find the user's braces needless around the variant.
                let braces = std::mem::take(&mut block.brace_token);
                let whole = outline::block(braces, std::mem::take(&mut block.stmts));
                block.stmts.push(Stmt::Expr(self.variant(whole), None));
            }
        }
    }

    fn variant(&self, mut value: Expr) -> Expr {
        let (private, mut variants) = (&self.private, self.variants.borrow_mut());
        let index = variants.len().min(VARIANTS - 1);
        let mut parts = Vec::new();
        self.hollow(&mut value, &mut parts, index < VARIANTS - 1);
        let names = (0..parts.len()).map(part_name);
        let (pattern, payload) = match <[Expr; 1]>::try_from(parts) {
            Ok([only]) => (quote!(#(#names)*), only),
            Err(parts) => (quote!((#(#names,)*)), syntax::tuple(parts)),
        };
        if index == variants.len() {
            let pattern = self.after_others(index, quote!(#private::Choice::This(#pattern)));
            variants.push(Variant { pattern, value });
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
            let part =
                outline::extent_of_value(value).around(syntax::name(&part_name(parts.len())));
            parts.push(std::mem::replace(value, part));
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
    pub fn value(&self, outline: Outline) -> Expr {
        let (private, variable, variants) = (&self.private, &self.variable, self.variants.take());
        if variants.is_empty() {
            return syntax::call(quote!(#private::unreachable_step), []);
        }
        // Any outline with as many values gives the same result.
        let outline = if outline.values() == variants.len() {
            outline
        } else {
            Outline::flat(variants.len(), variable.span())
        };
        let (chosen, none) = (chosen_name(), part_name(0));
        let end = self.after_others(variants.len(), none.to_token_stream());
        let (quiet, branches) = (syntax::quiet(), self.branches(&outline, &variants, 0));
        let mut value: ExprMatch = parse_quote! {
            match #variable {
                #quiet #end => #private::Choice::end(#none),
                #quiet #[allow(irrefutable_let_patterns)] #chosen => (),
            }
        };
        *value.arms[1].body = branches;
        Expr::Match(value)
    }

    /// The code for `outline`, whose values are the `variants` from the one at `first`.
    fn branches(&self, outline: &Outline, variants: &[Variant], first: usize) -> Expr {
        let (private, chosen) = (&self.private, chosen_name());
        let impossible = || syntax::call(quote!(#private::unreachable_step), []);
        let any_of = |outline: &Outline, first: usize| {
            let each = |index| self.after_others(index, quote!(#private::Choice::This(_)));
            let patterns: Vec<_> = (first..first + outline.values()).map(each).collect();
            (!patterns.is_empty()).then(|| quote!(#(#patterns)|*))
        };
        match outline {
            Outline::Jump => impossible(),
            Outline::Value => {
                let (Variant { pattern, value }, impossible) = (&variants[first], impossible());
                let take = parse_quote!(let #pattern = #chosen else { #impossible };);
                syntax::block(vec![take, Stmt::Expr(value.clone(), None)])
            }
            Outline::Block(braces, inner) => {
                let inner = self.branches(inner, variants, first);
                outline::block(*braces, into_statements(inner))
            }
            Outline::If(span, then, otherwise) => {
                let test =
                    any_of(then, first).map_or(quote!(false), |any| quote!(let #any = #chosen));
                let mut link: syn::ExprIf = parse_quote!(if #test {});
                link.if_token.span = *span;
                if let Expr::Block(then) = self.branches(then, variants, first) {
                    link.then_branch = then.block;
                }
                link.else_branch = otherwise.as_ref().map(|otherwise| {
                    let rest = self.branches(otherwise, variants, first + then.values());
                    (Default::default(), Box::new(rest))
                });
                Expr::If(link)
            }
            Outline::Match(span, scrutinee, braces, outlines) => {
                let (mut arms, mut next) = (Vec::new(), first);
                for outline in outlines {
                    if let Some(any) = any_of(outline, next) {
                        let body = Box::new(self.branches(outline, variants, next));
                        arms.push(Arm { body, ..parse_quote!(#any => (),) });
                    }
                    next += outline.values();
                }
                arms.push(Arm { body: Box::new(impossible()), ..parse_quote!(_ => (),) });
                Expr::Match(ExprMatch {
                    attrs: Vec::new(),
                    match_token: syn::Token![match](*span),
                    expr: Box::new(scrutinee.around(syntax::reference(syntax::name(&chosen)))),
                    brace_token: *braces,
                    arms,
                })
            }
        }
    }
}

fn chosen_name() -> Ident {
    syntax::generated("chosen", 0)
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
