//! Keeps what a macro declares, such as the guard of a `defer!`, to the end of its scope.
//!
//! A machine cannot name such a variable, but an `async` block can hold it:
//!
//! ```text
//! defer!(); AWAIT   =>   let held = hold(async { defer!(); SUSPEND FOR GOOD }); AWAIT
//! ```

use quote::ToTokens;
use syn::{Expr, Stmt, StmtMacro, parse_quote};

use super::flattener::Flattener;
use crate::multi::graph::Outside;
use crate::multi::std_macros::{StdMacro, is_constant};
use crate::multi::syntax::{self, hygienic, statement_awaits};
use crate::multi::tokens::{self, Name};

/// With one of these words, a macro is likely to declare items or to jump.
const WORDS: &[&str] = &[
    "await",
    "break",
    "const",
    "continue",
    "enum",
    "fn",
    "impl",
    "mod",
    "static",
    "struct",
    "trait",
    "type",
    "use",
    "__step_hole",
];

impl Flattener<'_> {
    /// Whether one of the `later` statements awaits, and `call` neither uses a variable of the body
    /// nor declares one that they use.
    pub(super) fn can_hold<'s>(
        &self,
        call: &StmtMacro,
        mut later: impl Iterator<Item = &'s Stmt> + Clone,
    ) -> bool {
        let (arguments, rules) = (&call.mac.tokens, self.survey.rules(&call.mac));
        let is_known =
            rules.is_none() && (StdMacro::parse(&call.mac).is_some() || is_constant(&call.mac));
        let stays_apart = |code: &proc_macro2::TokenStream| {
            tokens::find_word(code.clone(), WORDS).is_none()
                && !self.survey.is_named_in(code.clone(), &[])
        };
        if is_known
            || !call.attrs.is_empty()
            || tokens::is_susp(&call.mac)
            || !stays_apart(arguments)
            || !rules.is_none_or(stays_apart)
            || !later.clone().any(statement_awaits)
        {
            return false;
        }
        let mut free = tokens::names(arguments.clone());
        free.retain(|name| matches!(name, Name::Variable(_)));
        if self.survey.outside == Outside::Unknown
            && free.iter().any(|n| syntax::looks_like_variable(n.word()))
        {
            return false;
        }
        let is_free = |name: &Name| free.iter().any(|other| other.word() == name.word());
        free.is_empty()
            || !later
                .any(|statement| tokens::names(statement.to_token_stream()).iter().any(is_free))
    }

    pub(super) fn hold(&mut self, mut call: StmtMacro) {
        let (private, quiet) = (self.private, syntax::quiet());
        call.semi_token.get_or_insert_default();
        let held = syntax::sealed(hygienic! {
            let __step_output = #private::Witness::NEW;
            #quiet
            if false {
                return __step_output.value();
            }
            #[allow(dead_code)]
            #private::hold(move |__step_has_run| async move {
                #quiet
                if false {
                    return __step_output.value();
                }
                #call
                __step_has_run.set(true);
                match #private::suspend().await {}
            })
        });
        let (value, name) = (
            syntax::generated("held", 0),
            syntax::lasting(self.number(), call.mac.bang_token.span),
        );
        let mut outcome: syn::ExprMatch = parse_quote! {
            match () {
                ::core::result::Result::Ok(#value) => #value,
                ::core::result::Result::Err(#value) => return #value,
            }
        };
        *outcome.expr = syntax::block(vec![held]);
        self.plain(syntax::local(syntax::binding(&name, false), Some(Expr::Match(outcome))));
        if self.survey.rules(&call.mac).is_none() {
            self.unreached.push(Stmt::Macro(call));
        }
    }
}
