//! The `async` block that a body becomes.
//!
//! ```text
//! susp! { f().await }   =>   let spelled = || SCOPE;
//!                            spelled().suspend(async {
//!                                let scope = spelled();
//!                                let permit = scope.admit(unsafe { Permit::new() });
//!                                permit.enact(f().__hop_enact(scope)).await
//!                            })
//! ```

use super::heading::Heading;
use super::template::{self, fill, into_statements, method_call, statements, variable};
use super::{Place, Rewriter, Scope, guard};
use crate::inferred::first_gap;
use crate::mode::Mode;
use crate::names::{generated, local, local_at};
use crate::place::Written;
use crate::tokens::is_mentioned;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, PatIdent, Stmt, Type};

/// The statements of a body, or its tokens if they do not parse.
pub(crate) enum Code {
    Parsed(Vec<Stmt>),
    Raw(TokenStream),
}

impl Code {
    pub(crate) fn parse(tokens: TokenStream) -> Self {
        Block::parse_within.parse2(tokens.clone()).map_or(Self::Raw(tokens), Self::Parsed)
    }

    /// Without braces around the whole, or a lone `()`. A heading needs them, and lints would find
    /// them needless in the `async` block.
    fn unbraced(self) -> Self {
        match self {
            Self::Parsed(mut stmts) if matches!(stmts[..], [Stmt::Expr(_, None)]) => {
                if let Some(Stmt::Expr(only, _)) = stmts.pop()
                    && !matches!(&only, Expr::Tuple(unit) if unit.elems.is_empty())
                {
                    stmts = into_statements(only);
                }
                Self::Parsed(stmts)
            }
            other => other,
        }
    }
}

/// With the user's span the block follows their edition, and errors name what it captures.
pub(super) fn async_block(moves: bool, stmts: Vec<Stmt>, span: Span) -> Expr {
    let capture = moves.then(|| quote_spanned!(span=> move));
    let mut future = fill(quote_spanned!(span=> async #capture {}), []);
    if let Expr::Async(future) = &mut future {
        future.block.stmts = stmts;
    }
    future
}

impl Rewriter<'_> {
    /// Expands the input of a `susp!`. Errors point at `span`, and backtraces at `written`.
    pub(crate) fn susp(&mut self, tokens: TokenStream, span: Span, written: Span) -> Expr {
        let parser = |input: ParseStream| {
            // A body that passed its scope on may since have become part of this one.
            super::heading::parse_around(input)?;
            Ok((Heading::parse(input, &mut self.errors)?, input.parse::<TokenStream>()?))
        };
        let (heading, tokens) = match parser.parse2(tokens) {
            Ok(parts) => parts,
            Err(error) => return template::error(error),
        };
        let (private, mode) = (self.private, heading.mode.unwrap_or(self.mode));
        let mut setup = TokenStream::new();
        let scope = if let Some(row) = &heading.row {
            setup = row.checks(private);
            let scope = Scope::of(private, row, mode);
            // Blocks inside get what is inferred here. `Cow<str>` is the one common type that hides a gap.
            let is_open = |label: &Type| {
                first_gap(label).is_some() || is_mentioned(label, &format_ident!("Cow"))
            };
            if row.labels.iter().chain(&row.variable).any(is_open) {
                let written = local("written");
                setup.extend(quote!(let #written = #scope;));
                Scope::Variable(written)
            } else {
                scope
            }
        } else if heading.inferred {
            let (inferred, mode) = (local("inferred"), mode.ty(private));
            setup = quote!(let #inferred = #private::Scope::<_, #private::Closed, #mode>::NEW;);
            Scope::Variable(inferred)
        } else if mode != self.mode {
            let (changed, around, mode) = (local("changed"), &self.scope, mode.ty(private));
            setup = quote!(let #changed = #around.in_mode::<#mode>(););
            Scope::Variable(changed)
        } else {
            self.scope.clone()
        };
        let moves = heading.capture.is_some() || self.moves;
        let mut owned = std::mem::take(&mut self.closure_params);
        owned.retain(|param| !moves && mode != Mode::Multi && is_mentioned(&tokens, &param.ident));

        let around = (
            std::mem::replace(&mut self.scope, scope.clone()),
            std::mem::replace(&mut self.mode, mode),
        );
        let code = Code::parse(tokens).unbraced();
        // What is missing from half-typed code is reported where the block ends.
        let end = match &code {
            Code::Raw(tokens) => tokens.clone().into_iter().last().map_or(span, |last| last.span()),
            Code::Parsed(_) => span,
        };
        let future = self.future(moves, &owned, end, |this| this.rewrite_code(code));
        (self.scope, self.mode) = around;

        let suspension =
            scope.suspend(private, future, Written::Block.marker(private, written), span);
        if setup.is_empty() {
            suspension
        } else {
            fill(quote_spanned!(generated(span)=> { #setup __hop_hole }), [suspension])
        }
    }

    pub(crate) fn rewrite_code(&mut self, code: Code) -> Vec<Stmt> {
        match code {
            Code::Parsed(mut stmts) => {
                stmts.iter_mut().for_each(|statement| self.visit_stmt_mut(statement));
                stmts
            }
            Code::Raw(tokens) => {
                // The compiler reports the syntax error, and an editor still completes names.
                let was_in_arguments = std::mem::replace(&mut self.in_arguments, true);
                let tokens = self.rewrite_tokens(tokens);
                self.in_arguments = was_in_arguments;
                vec![Stmt::Expr(Expr::Verbatim(tokens), None)]
            }
        }
    }

    /// The future of a body in the present scope and mode. `body` gives its rewritten statements.
    /// It takes the variables in `owned` even if it does not `move`.
    pub(crate) fn future(
        &mut self,
        moves: bool,
        owned: &[PatIdent],
        span: Span,
        body: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> Expr {
        let (private, is_multi) = (self.private, self.mode == Mode::Multi);
        let (mut before, mut first) = (TokenStream::new(), TokenStream::new());
        let mut take_along = |outer: TokenStream, inner: TokenStream, index: usize| {
            let own = local(&format!("own{index}"));
            before.extend(quote!(let #own = #private::Own(#outer);));
            first.extend(quote!(#[allow(unused_mut, unused_variables)] let #inner = #own.take();));
        };
        for (index, PatIdent { mutability, ident, .. }) in owned.iter().enumerate() {
            take_along(quote!(#ident), quote!(#mutability #ident), index + 1);
        }
        let (outer, scope) = (self.scope.clone(), local("scope"));
        let (source, call) = outer.source();
        if !moves && !is_multi {
            take_along(quote!(#source), quote!(#source), 0);
        }
        first.extend(quote!(let #scope = #source #call;));
        if let Scope::Variable(_) = outer {
            self.scope = Scope::Variable(scope);
        }

        let around = (std::mem::take(&mut self.moves), std::mem::take(&mut self.guarded_awaits));
        let needs_guard = self.defines_awaiting_macro;
        let outside = (self.first_branch.take(), std::mem::replace(&mut self.is_in_body, true));
        let mut body = self.within(Place::Body, body);
        let (guarded, branch) = (std::mem::take(&mut self.guarded_awaits), self.first_branch);
        (self.first_branch, self.is_in_body) = outside;
        let inner_scope = self.scope.clone();
        ((self.moves, self.guarded_awaits), self.scope) = (around, outer);

        first.extend(quote! {
            #[allow(unused_imports)]
            use #private::AwaitForeign as _;
        });
        let mut stmts = statements(first);
        if is_multi {
            self.has_multi = true;
            stmts.extend(branch.into_iter().flat_map(|branch| self.branch_macro(&[], branch)));
            stmts.extend(body);
        } else {
            let (permit, scope) = (local("permit"), local("scope"));
            // SAFETY (of the expansion): `enact` uses the permit only for this block's own `.await`.
            let new = quote!(unsafe { #private::Permit::new() });
            let admit = statements(quote!(let #permit = #private::Scope::admit(#scope, #new);));
            if needs_guard || !guarded.is_empty() {
                body = vec![Stmt::Expr(
                    guard::enclose(private, &guarded, body, generated(span)),
                    None,
                )];
            }
            if let Some(branch) = branch {
                let around = std::mem::replace(&mut self.scope, inner_scope);
                let code = template::block_expr(template::block(body, span));
                body = self.anchor(&admit, code, moves, span, branch);
                self.scope = around;
            }
            stmts.extend(admit.into_iter().chain(body));
        }
        let mut future = async_block(moves, stmts, span);
        if let Expr::Async(future) = &mut future
            && is_multi
        {
            future.attrs.push(syn::parse_quote_spanned!(span=> #[__hop_multi]));
        }
        if before.is_empty() {
            future
        } else {
            fill(quote_spanned!(generated(span)=> { #before __hop_hole }), [future])
        }
    }

    /// What `operand.await` becomes.
    pub(super) fn enact(&mut self, operand: Expr, keyword: Span) -> Expr {
        if self.mode != Mode::Multi && self.in_arguments {
            self.guarded_awaits.push(keyword);
            return guard::enact(self.guarded_awaits.len() - 1, &operand, keyword);
        }
        let span = generated(keyword);
        let mut checked =
            method_call(operand, "__hop_enact", [variable(local_at("scope", keyword))], span);
        if self.mode != Mode::Multi {
            checked = method_call(variable(local_at("permit", keyword)), "enact", [checked], span);
        }
        Expr::Await(syn::ExprAwait {
            attrs: Vec::new(),
            base: Box::new(checked),
            dot_token: syn::Token![.](keyword),
            await_token: syn::Token![await](keyword),
        })
    }
}
