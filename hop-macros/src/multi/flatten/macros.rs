//! Takes the awaits out of the arguments of the standard macros, and refuses those in any other.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprMatch, Macro, Stmt, parse_quote, parse_quote_spanned};

use super::flattener::Flattener;
use super::operands::Role;
use crate::multi::std_macros::{Kind, StdMacro, std_name};
use crate::multi::syntax::{self, awaits};
use crate::multi::tokens;

impl Flattener<'_> {
    /// Spells out a macro that may skip one of its awaits.
    pub(super) fn macro_as_control_flow(&mut self, call: &Macro) -> Option<Expr> {
        let mut parsed = StdMacro::parse(call).filter(|_| self.survey.rules(call).is_none())?;
        let name = std_name(call)?;
        let operands = parsed.kind.operands();
        let message_awaits = parsed.expressions().skip(operands).any(|expr| awaits(expr));
        let is_assertion = matches!(parsed.kind, Kind::Assert | Kind::AssertComparison);
        if !(parsed.debug_only || parsed.kind == Kind::Matches || is_assertion && message_awaits) {
            return None;
        }
        self.require_standard(call, &name);
        // Panics report the line of the macro.
        let span = Span::call_site().located_at(call.path.span());
        if let Some(always) = name.strip_prefix("debug_") {
            let (always, arguments) = (syn::Ident::new(always, span), &call.tokens);
            return Some(parse_quote_spanned! {span=>
                if ::core::cfg!(debug_assertions) { ::core::#always!(#arguments); }
            });
        }
        Some(match parsed.kind {
            Kind::Matches => matches_as_match(parsed),
            Kind::Assert => assert_as_if(parsed, span),
            _ => self.comparison_as_if(parsed, name == "assert_eq", span),
        })
    }

    /// Makes rustc refuse `call` as ambiguous if its `name` is that of another macro than the
    /// standard one, which might evaluate its arguments later or never.
    fn require_standard(&mut self, call: &Macro, name: &str) {
        let Some(written) = call.path.get_ident() else { return };
        let private = self.private;
        let library = match name.contains("print") || name == "dbg" {
            true => quote!(::std::prelude::v1),
            false => quote!(#private::standard_macros),
        };
        // With this hygiene it cannot be taken for a variable.
        let name = syn::Ident::new(name, Span::mixed_site().located_at(written.span()));
        let quiet = syntax::quiet();
        self.plain(syntax::sealed(quote!(#quiet { use #library::*; use #name as _; };)));
    }

    /// ```text
    /// assert_eq!(a(), b, "{}", c.await)
    /// =>   let left = a(); if !(left == b) { panic!("… {}", format_args!("{}", c.await), left, b) }
    /// ```
    fn comparison_as_if(&mut self, mut parsed: StdMacro, equal: bool, span: Span) -> Expr {
        let message = parsed.arguments.split_off(2);
        let mut statements = Vec::new();
        let [left, right] = [0, 1].map(|index| {
            let operand = syntax::take(&mut parsed.arguments[index].value);
            if syntax::place_root(&operand).is_some() && !awaits(&operand) {
                return operand;
            }
            let name = self.temporary(&operand);
            statements.push(syntax::local(syntax::binding(&name, false), Some(operand)));
            syntax::name(&name)
        });
        let operator = if equal { quote!(==) } else { quote!(!=) };
        let format = format!(
            "assertion `left {operator} right` failed: {{}}\n  left: {{:?}}\n right: {{:?}}"
        );
        let check = parse_quote_spanned! {span=>
            if !(#left #operator #right) {
                ::core::panic!(#format, ::core::format_args!(#(#message)*), #left, #right);
            }
        };
        statements.push(Stmt::Expr(check, None));
        syntax::block(statements)
    }

    pub(super) fn hoist_arguments(&mut self, call: &mut Macro) {
        let Some(mut parsed) = StdMacro::parse(call).filter(|_| self.survey.rules(call).is_none())
        else {
            return self.refuse_await_in(call.tokens.clone());
        };
        let role = match parsed.kind {
            Kind::Values | Kind::Assert => Role::Value,
            _ => Role::Borrowed,
        };
        // Other crates have their own of these, which mostly evaluate their operands like the standard ones.
        let may_be_own = matches!(parsed.kind, Kind::Assert | Kind::AssertComparison | Kind::Panic);
        if !may_be_own {
            self.require_standard(call, &std_name(call).unwrap_or_default());
        }
        let awaited = parsed.expressions().enumerate().filter(|(_, operand)| awaits(operand));
        let awaited: Vec<_> =
            awaited.map(|(position, _)| position).filter(|_| may_be_own).collect();
        self.hoist_in_order(parsed.expressions().map(|expr| (expr, role)).collect());
        call.tokens = parsed.into_token_stream();
        self.check_evaluates(call, &awaited);
    }

    pub(super) fn refuse_await_in(&mut self, code: TokenStream) {
        let span = tokens::find_await(code).unwrap_or_else(Span::call_site);
        let message = "a `multi` body cannot tell when this `.await` would run: inside macros, it \
                       follows only the standard formatting, assertion, `vec!`, `dbg!` and \
                       `matches!` macros\n\
                       help: bind the result with `let` first, and use the variable here";
        self.refuse(Error::new(span, message));
    }
}

/// ```text
/// matches!(a, P if b)   =>   match a { P if b => true, _ => false }
/// ```
fn matches_as_match(mut parsed: StdMacro) -> Expr {
    let (pattern, guard) = (&parsed.pattern, parsed.guard.iter());
    let mut expansion: ExprMatch = parse_quote! {
        match () { #pattern #(if #guard)* => true, #[allow(unreachable_patterns)] _ => false }
    };
    *expansion.expr = syntax::take(&mut parsed.arguments[0].value);
    Expr::Match(expansion)
}

/// ```text
/// assert!(a, "{}", b)   =>   if a {} else { panic!("{}", b) }
/// ```
fn assert_as_if(mut parsed: StdMacro, span: Span) -> Expr {
    let message = parsed.arguments.split_off(1);
    let condition = syntax::take(&mut parsed.arguments[0].value);
    let failure = parse_quote_spanned!(span=> ::core::panic!(#(#message)*));
    syntax::if_else(condition, syntax::block(Vec::new()), Some(failure))
}
