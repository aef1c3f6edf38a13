//! Rewriting effectful code: each `.await` is checked against the row, and each `susp!` is expanded.
//!
//! Items and other `async` blocks keep their own `.await`. One in a closure is an error.

mod arguments;
mod block;
mod branches;
mod guard;
pub(crate) mod heading;
pub(crate) mod leaves;
mod raw;
mod resume;
pub(crate) mod template;

pub(crate) use block::Code;

use crate::errors::Errors;
use crate::mode::Mode;
use crate::multi::{self, Outside};
use crate::names::{Private, generated, local};
use crate::row::Row;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, PatIdent, Stmt};
use template::{fill, method_call, take};

/// An expression for the runtime's `Scope`, which carries the row and mode of some code.
#[derive(Clone)]
pub(crate) enum Scope {
    /// It can be spelled, so that no closure or block around a `susp!` has to capture it.
    Constant(Box<Expr>),
    Variable(Ident),
}

impl Scope {
    pub(crate) fn of(private: &Private, row: &Row, mode: Mode) -> Self {
        let (labels, mode) = (row.ty(private), mode.ty(private));
        let scope = match &row.variable {
            Some(variable) => quote!(#private::EndingIn::<#variable, #labels, #mode>::NEW.scope()),
            None => quote!(#private::Scope::<#labels, #private::Closed, #mode>::NEW),
        };
        Self::Constant(Box::new(fill(scope, [])))
    }

    /// The suspension of `future`. Lints take the call for the user's own code at `span`, and so
    /// point there, and not at the macro around it.
    pub(crate) fn suspend(&self, private: &Private, future: Expr, place: Expr, span: Span) -> Expr {
        self.apply(private, "suspend", [future, place], span)
    }

    /// The same for a function's `async move` block, which is made only when the call starts. Inlined
    /// into a native call, it needs no state machine.
    pub(crate) fn call(&self, private: &Private, future: Expr, place: Expr, span: Span) -> Expr {
        let Expr::Async(mut block) = future else {
            return self.suspend(private, future, place, span);
        };
        block.attrs.push(syn::parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
        let start = quote::quote_spanned!(span=> move || ::core::convert::identity(__hop_hole));
        self.apply(private, "call", [fill(start, [Expr::Async(block)]), place], span)
    }

    /// The variable through which a suspension and its future get one scope, and what follows it to
    /// give that scope. Two spellings of a row need not mean the same; see [`crate::inferred`].
    ///
    /// A constant goes into a closure, so that the row need not outlive a future that captures it.
    fn source(&self) -> (Ident, TokenStream) {
        match self {
            Self::Constant(_) => (local("spelled"), quote!(())),
            Self::Variable(name) => (name.clone(), quote!()),
        }
    }

    fn apply(&self, private: &Private, method: &str, arguments: [Expr; 2], span: Span) -> Expr {
        let (variable, call) = self.source();
        let scope = Box::new(fill(quote!(#private::Scope::genuine(#variable #call)), []));
        let paren_token = syn::token::Paren(span);
        let receiver = Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: scope });
        let call = method_call(receiver, method, arguments, span);
        match self {
            Self::Constant(_) => fill(
                quote::quote_spanned!(generated(span)=> { let #variable = || #self; __hop_hole }),
                [call],
            ),
            Self::Variable(_) => call,
        }
    }
}

impl ToTokens for Scope {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Constant(constant) => constant.to_tokens(tokens),
            Self::Variable(name) => name.to_tokens(tokens),
        }
    }
}

/// Whose `.await` is being visited.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Body,
    Closure,
    /// An ordinary `async` block or closure, or code outside any body.
    Foreign,
}

pub(crate) struct Rewriter<'a> {
    private: &'a Private,
    mode: Mode,
    /// The scope of a `susp!` that names no row.
    scope: Scope,
    place: Place,
    /// A `susp!` here must outlast the variables around it, so it takes them along.
    moves: bool,
    /// Another macro will see the result.
    in_arguments: bool,
    /// The code is part of the last argument of `.resume(…)`.
    in_resumption: bool,
    /// Where the present block uses its `__hop_await!`.
    guarded_awaits: Vec<Span>,
    defines_awaiting_macro: bool,
    /// Where the present block first writes `future!`.
    first_branch: Option<Span>,
    /// The code is part of a body, if only of a closure or an `async` block in it.
    is_in_body: bool,
    has_multi: bool,
    /// The parameters of a closure that gives the next `susp!`.
    closure_params: Vec<PatIdent>,
    /// The continuation of the clause that is being rewritten.
    pub k: Option<Ident>,
    pub errors: Errors,
}

impl<'a> Rewriter<'a> {
    pub(crate) fn new(private: &'a Private, mode: Mode, scope: Scope) -> Self {
        Self {
            private,
            mode,
            scope,
            place: Place::Foreign,
            moves: false,
            in_arguments: false,
            in_resumption: false,
            guarded_awaits: Vec::new(),
            defines_awaiting_macro: false,
            first_branch: None,
            is_in_body: false,
            has_multi: false,
            closure_params: Vec::new(),
            k: None,
            errors: Errors::default(),
        }
    }

    /// For ordinary code, which has the empty row.
    pub(crate) fn outermost(private: &'a Private) -> Self {
        Self::new(private, Mode::Once, Scope::of(private, &Row::default(), Mode::Once))
    }

    /// For a `susp!` with this `input`, which a body has left to expand itself.
    pub(crate) fn inside(
        private: &'a Private,
        around: heading::Around,
        input: &TokenStream,
    ) -> Self {
        // The names have passed through a macro's definition, whose hygiene they must lose again.
        let as_in_input = |mut param: PatIdent| {
            param.ident.set_span(crate::tokens::mentions(input, &param.ident).first()?.span());
            Some(param)
        };
        Self {
            moves: around.moves,
            closure_params: around.owned.into_iter().filter_map(as_in_input).collect(),
            // That body may have rewritten awaits where this one cannot take them back.
            defines_awaiting_macro: crate::tokens::contains_ident(input.clone(), guard::MACRO),
            ..Self::new(private, around.mode, around.scope)
        }
    }

    /// Rewrites `expr`, whose value outlasts the variables around it.
    pub(crate) fn rewrite_moving(&mut self, expr: &mut Expr) {
        let moved = std::mem::replace(&mut self.moves, true);
        self.visit_expr_mut(expr);
        self.moves = moved;
    }

    /// Runs the cloneable back end where it is needed, and adds the errors.
    pub(crate) fn finish(self, mut code: Expr, known: &[Ident], outside: Outside) -> Expr {
        if self.has_multi {
            multi::lower(&self.private.0, known, outside, &mut code);
        }
        let errors = self.errors;
        if errors.is_empty() { code } else { fill(quote!({ #errors __hop_hole }), [code]) }
    }

    fn owns_awaits(&self) -> bool {
        self.place == Place::Body
    }

    fn within<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let around = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = around;
        result
    }

    fn rewrite_closure(&mut self, closure: &mut syn::ExprClosure) {
        let place = if closure.asyncness.is_some() { Place::Foreign } else { Place::Closure };
        let mut body = &*closure.body;
        while let Expr::Block(inner) = body
            && let [Stmt::Expr(only, None)] = &inner.block.stmts[..]
        {
            body = only;
        }
        let given = match body {
            Expr::Macro(call) => Some(&call.mac),
            Expr::Block(syn::ExprBlock { block, .. }) => match &block.stmts[..] {
                [Stmt::Macro(call)] => Some(&call.mac),
                _ => None,
            },
            _ => None,
        };
        let params: Vec<_> = closure.inputs.iter().flat_map(bindings).collect();
        let gives_future = given.is_some_and(branches::is_future) && self.mode != Mode::Multi;
        if given.is_some_and(leaves::is_susp) && !self.in_arguments {
            self.closure_params.clone_from(&params);
        }
        self.within(place, |this| this.visit_expr_mut(&mut closure.body));
        if gives_future && self.is_in_body {
            let mut stmts = self.branch_macro(&params, Span::call_site());
            stmts.push(Stmt::Expr(take(&mut closure.body), None));
            *closure.body = template::block_expr(template::block(stmts, Span::call_site()));
        }
    }

    fn rewrite_any_macro(&mut self, mac: &mut syn::Macro) -> Option<Expr> {
        if self.mode == Mode::Multi
            && self.owns_awaits()
            && let Some(error) = branches::refuse_in_multi(mac)
        {
            return Some(error);
        }
        if !leaves::is_susp(mac) {
            self.look_for_branches(&mac.to_token_stream());
        }
        let is_done =
            branches::is_future(mac) && self.mode != Mode::Multi && self.rewrite_future(mac);
        if is_done { None } else { self.rewrite_macro(mac) }
    }

    fn rewrite_await(&mut self, awaiting: &mut syn::ExprAwait) -> Option<Expr> {
        self.visit_expr_mut(&mut awaiting.base);
        match self.place {
            Place::Body => Some(self.enact(take(&mut awaiting.base), awaiting.await_token.span)),
            Place::Closure => {
                let message = "a closure cannot `.await`; use a loop, or let the closure give a `susp! { … }` and await that";
                Some(template::error(syn::Error::new(awaiting.await_token.span, message)))
            }
            Place::Foreign => None,
        }
    }
}

impl VisitMut for Rewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.in_resumption && leaves::argument_of("escape", expr).is_some() {
            return self.rewrite_escape(expr);
        }
        let replacement = match expr {
            Expr::Await(awaiting) => self.rewrite_await(awaiting),
            Expr::Macro(call) => self.rewrite_any_macro(&mut call.mac),
            Expr::MethodCall(call) if call.method == "resume" => self.rewrite_resume(call),
            Expr::MethodCall(call) if call.method == MOVING => {
                self.rewrite_moving(&mut call.receiver);
                Some(take(&mut call.receiver))
            }
            Expr::Closure(closure) => return self.rewrite_closure(closure),
            Expr::Async(_) | Expr::Const(_) => {
                return self.within(Place::Foreign, |this| visit_mut::visit_expr_mut(this, expr));
            }
            _ => return visit_mut::visit_expr_mut(self, expr),
        };
        if let Some(replacement) = replacement {
            *expr = with_attributes(expr, replacement);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Macro(call) => {
                if let Some(expansion) = self.rewrite_any_macro(&mut call.mac) {
                    let mut original = Expr::Macro(syn::ExprMacro {
                        attrs: call.attrs.clone(),
                        mac: call.mac.clone(),
                    });
                    *statement =
                        Stmt::Expr(with_attributes(&mut original, expansion), call.semi_token);
                }
            }
            Stmt::Item(syn::Item::Macro(definition))
                if definition.ident.is_some() && self.owns_awaits() =>
            {
                self.look_for_branches(&definition.mac.tokens);
                let earlier = self.guarded_awaits.len();
                definition.mac.tokens =
                    self.rewrite_arguments(std::mem::take(&mut definition.mac.tokens));
                self.defines_awaiting_macro |= self.guarded_awaits.len() > earlier;
            }
            Stmt::Item(_) => {}
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }
}

const MOVING: &str = "__hop_moving";

/// Marks `expr`, in code that has yet to be rewritten, for [`Rewriter::rewrite_moving`].
pub(crate) fn mark_moving(expr: Expr) -> Expr {
    method_call(expr, MOVING, [], Span::call_site())
}

/// Carries attributes such as `#[cfg]` over from an expression to what replaces it.
fn with_attributes(original: &mut Expr, replacement: Expr) -> Expr {
    let (Expr::Await(syn::ExprAwait { attrs, .. })
    | Expr::Macro(syn::ExprMacro { attrs, .. })
    | Expr::MethodCall(syn::ExprMethodCall { attrs, .. })) = original
    else {
        return replacement;
    };
    if attrs.is_empty() {
        replacement
    } else {
        fill(quote!(#(#attrs)* { __hop_hole }), [replacement])
    }
}

/// The variables that a pattern binds. A name that starts with a capital is taken for a constant.
pub(crate) fn bindings(pattern: &syn::Pat) -> Vec<PatIdent> {
    struct Bindings(Vec<PatIdent>);

    impl Visit<'_> for Bindings {
        fn visit_pat_ident(&mut self, binding: &PatIdent) {
            if !binding.ident.to_string().starts_with(char::is_uppercase) {
                self.0.push(binding.clone());
            }
            syn::visit::visit_pat_ident(self, binding);
        }
    }

    let mut found = Bindings(Vec::new());
    found.visit_pat(pattern);
    found.0
}
