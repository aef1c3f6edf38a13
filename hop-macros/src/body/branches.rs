//! Bodies that write `future!`.
//!
//! Such a body runs in a frame of its own, an anchor, and defines the macro that hop's `future!` calls.
//! So a user's own macro of that name is left as it is.
//!
//! ```text
//! { … future! { f().await } … }   =>   permit.enact(scope.anchored(async {
//!                                          let permit = permit.anchored(&local).await;
//!                                          macro_rules! future_is_… { … => permit.brancher().future(scope, susp!(…)) }
//!                                          … future! { __hop_await!(0, f()) } …
//!                                      }, sends)).await
//! ```
//!
//! The awaits are rewritten as in any macro's arguments, and the inner `susp!` takes them back.

use super::block::async_block;
use super::heading::{Around, Heading};
use super::leaves::is_named;
use super::raw::{opens_async, opens_susp};
use super::template::{error, fill, statements};
use super::{Code, Place, Rewriter, Scope};
use crate::errors::Errors;
use crate::mode::Mode;
use crate::names::{generated, local, local_at};
use crate::place::Written;
use crate::tokens::{ends_in_dot, is_ident, is_punct};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Macro, PatIdent, Stmt};

const IN_MULTI: &str = "a `multi` body cannot make a future, which could not be cloned; write \
                        `future!` in a `once` or `sendable` body, or in a handler of such a mode";

pub(super) fn is_future(mac: &Macro) -> bool {
    is_named(mac, &["future"])
}

/// The error for a `future!` that awaits in a `multi` body, where no macro of that name may.
pub(super) fn refuse_in_multi(mac: &Macro) -> Option<Expr> {
    fn awaits(tokens: TokenStream) -> bool {
        let tokens: Vec<_> = tokens.into_iter().collect();
        tokens.iter().enumerate().any(|(index, token)| match (token, &tokens[..index]) {
            (TokenTree::Group(group), before) => {
                !opens_susp(before) && !opens_async(before) && awaits(group.stream())
            }
            (_, before) => is_ident(Some(token), "await") && ends_in_dot(before),
        })
    }

    let name = &mac.path.segments.last()?.ident;
    (is_future(mac) && awaits(mac.tokens.clone()))
        .then(|| error(syn::Error::new(name.span(), IN_MULTI)))
}

/// Where `tokens` first call `future!`, outside the blocks that are bodies of their own.
fn first_call(tokens: TokenStream) -> Option<Span> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().find_map(|(index, token)| match (token, &tokens[..index]) {
        (TokenTree::Group(_), [.., name, bang])
            if is_ident(Some(name), "future") && is_punct(Some(bang), '!') =>
        {
            Some(name.span())
        }
        (TokenTree::Group(group), before) if !opens_susp(before) => first_call(group.stream()),
        _ => None,
    })
}

impl Rewriter<'_> {
    /// Notes that the present body needs an anchor, if these arguments of a macro show it.
    pub(super) fn look_for_branches(&mut self, tokens: &TokenStream) {
        self.first_branch = self.first_branch.or_else(|| first_call(tokens.clone()));
    }

    /// Rewrites the input of a `future!`, and tells whether it parsed.
    pub(super) fn rewrite_future(&mut self, mac: &mut Macro) -> bool {
        let first = self.first_branch;
        let split = |input: ParseStream| {
            Heading::parse(input, &mut Errors::default())?;
            input.parse::<TokenStream>()
        };
        let code = split.parse2(mac.tokens.clone()).unwrap_or_else(|_| mac.tokens.clone());
        let heading_length =
            mac.tokens.clone().into_iter().count().saturating_sub(code.clone().into_iter().count());
        let parsed = Code::parse(code);
        let is_parsed = matches!(parsed, Code::Parsed(_));
        if is_parsed {
            // The block is a body of its own, which its own expansion sees to.
            let around = (self.in_arguments, self.is_in_body);
            (self.in_arguments, self.is_in_body) = (true, false);
            let place = if self.owns_awaits() { Place::Body } else { Place::Foreign };
            let stmts = self.within(place, |this| this.rewrite_code(parsed));
            (self.in_arguments, self.is_in_body) = around;
            let heading = mac.tokens.clone().into_iter().take(heading_length);
            mac.tokens = quote!(#(#heading)* #(#stmts)*);
        }
        self.first_branch = first;
        is_parsed
    }

    /// The macro that `future!` calls. Its block takes the variables in `owned` along.
    pub(super) fn branch_macro(&self, owned: &[PatIdent], span: Span) -> Vec<Stmt> {
        let (private, facade) = (self.private, self.private.facade());
        let rules = if self.mode == Mode::Multi {
            let error = quote_spanned!(generated(span)=> ::core::compile_error!(#IN_MULTI));
            quote!(($($input:tt)*) => { #error };)
        } else {
            let scope = match &self.scope {
                Scope::Variable(_) => Scope::Variable(local("scope")),
                constant => constant.clone(),
            };
            let around = Around { scope, mode: self.mode, moves: false, owned: owned.to_vec() };
            let (brancher, own) = (local("brancher"), local("scope"));
            // The first rule spares `hop::concurrent` a frame around each suspension.
            quote! {
                (@__hop_as_it_is $code:ident) => { #brancher.future(#own, $code) };
                ($($input:tt)*) => { #brancher.future(#own, #private::susp!([#facade] #around $($input)*)) };
            }
        };
        statements(quote! {
            #[allow(unused_macros)]
            macro_rules! future_is_written_inside_an_effectful_body_or_a_susp_block {
                #rules
            }
        })
    }

    /// `future!(move => BODY).await` for plain async code in the present body, where `body` gives the
    /// rewritten statements.
    pub(crate) fn awaited_branch(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> Expr {
        let (future, brancher) = (self.future(true, &[], span, body), local("brancher"));
        self.first_branch.get_or_insert(span);
        let place = Written::Block.marker(self.private, span);
        let code = self.scope.suspend(self.private, future, place, generated(span));
        let scope = local("scope");
        fill(quote!(#brancher.future(#scope, __hop_hole).await), [code])
    }

    /// The statements that run `body` in an anchor. `start` is what any body starts with.
    pub(super) fn anchor(
        &self,
        start: &[Stmt],
        body: Expr,
        moves: bool,
        span: Span,
        branch: Span,
    ) -> Vec<Stmt> {
        let (permit, brancher, scope, value) =
            (local("permit"), local("brancher"), local("scope"), local_at("value", branch));
        // The compiler's error names this variable, unless it has a macro's span. So the name says
        // what to do. Without `mut`, a constant of that name would make a pattern of it.
        let lender = Ident::new(
            "a_future_cannot_leave_its_body_so_handle_a_susp_and_spawn_or_return_its_into_future",
            branch,
        );
        let binding = quote_spanned!(branch=> mut #lender);
        let lent = quote_spanned!(generated(branch)=> &#lender);
        let mut stmts = start.to_vec();
        stmts.extend(statements(quote! {
            #[allow(unused_mut)]
            let #binding = ();
            let #permit = #permit.anchored(#lent).await;
            #[allow(unused_variables)]
            let #brancher = #permit.brancher();
        }));
        stmts.extend(self.branch_macro(&[], branch));
        // The temporaries of the last expression may be branches, and must end before the lender.
        let rest = quote!({
            let #value = match () { () => __hop_hole };
            #[allow(unreachable_code)]
            #value
        });
        stmts.push(Stmt::Expr(fill(rest, [body]), None));
        let inner = async_block(moves, stmts, span);
        let (private, probe) = (self.private, local("probe"));
        let sends = if self.mode == Mode::Sendable {
            quote!(|#probe| { #[allow(unused_imports)] use #private::Unable as _; #probe.sends() })
        } else {
            quote!(|_| ::core::option::Option::None)
        };
        vec![Stmt::Expr(
            fill(
                quote!(#permit.enact(#private::Scope::anchored(#scope, __hop_hole, #sends)).await),
                [inner],
            ),
            None,
        )]
    }
}
