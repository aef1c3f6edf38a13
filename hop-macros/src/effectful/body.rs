//! The body of an effectful function, as a suspension of one mode.

use super::arguments::Arguments;
use super::signature::Prepared;
use crate::body::template::{block, block_expr, fill, statements};
use crate::body::{Code, Rewriter, Scope};
use crate::inferred::no_elision;
use crate::mode::Mode;
use crate::multi::Outside;
use crate::names::{generated, local};
use crate::place::Written;
use proc_macro2::{Group, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Stmt};

/// As the runtime decides it, in the same profile. Either form of a call is right with either runtime, but
/// the one that can be native takes longer to compile.
const CALLS_ARE_NATIVE: bool =
    cfg!(hop_calls = "native") || !cfg!(any(debug_assertions, hop_calls = "heap"));

#[derive(Clone)]
pub(super) struct Body {
    pub tokens: TokenStream,
    pub span: Span,
    /// Plain async code, whose `__hop_hole` awaits the body as a branch.
    pub wrapper: Option<TokenStream>,
}

impl Body {
    /// Moves its inner attributes to the function's `attributes`.
    pub(super) fn parse(body: &Group, attributes: &mut Vec<Attribute>) -> Self {
        let inner_attributes = |input: ParseStream| {
            Ok((input.call(Attribute::parse_inner)?, input.parse::<TokenStream>()?))
        };
        let (inner, tokens) =
            inner_attributes.parse2(body.stream()).unwrap_or_else(|_| (Vec::new(), body.stream()));
        attributes.extend(
            inner
                .into_iter()
                .map(|attribute| Attribute { style: syn::AttrStyle::Outer, ..attribute }),
        );
        Self { tokens, span: body.span(), wrapper: None }
    }

    /// The statements that end in the suspension.
    pub(super) fn suspension(
        self,
        prepared: Prepared,
        arguments: &Arguments,
        mode: Mode,
    ) -> TokenStream {
        let (Self { tokens, span, wrapper }, Arguments { row, private, .. }) = (self, arguments);
        let Prepared { span: name, output, variables, bindings, stand_ins } = prepared;
        let scope = Scope::of(private, row, mode);
        let mut rewriter = Rewriter::new(private, mode, scope.clone());
        let own_code = |rewriter: &mut Rewriter<'_>, bindings: &TokenStream| {
            let code = block_expr(block(rewriter.rewrite_code(Code::parse(tokens)), span));
            let hint = output.as_ref().map(|ty| {
                let (span, private) = (generated(ty.span()), private.at(ty.span()));
                quote_spanned! {span=>
                    #[allow(unreachable_code, clippy::diverging_sub_expression)]
                    if false { return #private::declared::<#ty>(); }
                }
            });
            let (value, annotation) = (local("value"), output.as_ref().map(|ty| quote!(: #ty)));
            // The temporaries of the body's last expression are dropped before the arguments. In
            // the `match`, Clippy does not take a body that diverges for a sub-expression.
            let rest = quote!({
                let #value #annotation = match () { () => __hop_hole };
                #[allow(unreachable_code)]
                #value
            });
            let mut stmts = statements(quote!(#hint #bindings));
            // A state machine sees to that itself, and returns from each branch without meeting again.
            let tail = if mode == Mode::Multi { code } else { fill(rest, [code]) };
            stmts.push(Stmt::Expr(tail, None));
            stmts
        };
        let future = rewriter.future(true, &[], span, |rewriter| {
            let Some(wrapper) = wrapper else { return own_code(rewriter, &bindings) };
            let branch = rewriter.awaited_branch(span, |rewriter| own_code(rewriter, &quote!()));
            let mut stmts = statements(bindings);
            stmts.push(Stmt::Expr(fill(quote!({ #wrapper }), [branch]), None));
            stmts
        });
        let make =
            if CALLS_ARE_NATIVE && mode != Mode::Multi { Scope::call } else { Scope::suspend };
        let suspension =
            make(&scope, private, future, Written::Function.marker(private, name), generated(span));
        let code = rewriter.finish(suspension, &variables, Outside::Nothing).into_token_stream();
        let checks = row.checks(private);
        let spelled = no_elision(row.labels.iter().chain(&row.variable));
        quote!(#checks #spelled #stand_ins #code)
    }
}
