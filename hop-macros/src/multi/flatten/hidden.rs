//! Keeps what a macro declares, such as the guard of a `defer!`, to the end of its scope.
//!
//! A machine cannot name such a variable, but an `async` block can hold it:
//!
//! ```text
//! defer!(); AWAIT   =>   let held = hold(async { defer!(); SUSPEND FOR GOOD }); AWAIT
//! ```
//!
//! Such a block cannot borrow the variables of the body. A macro that is given one gets a warning.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Macro, Stmt, StmtMacro, parse_quote};

use super::flattener::Flattener;
use crate::attributes::conditions;
use crate::multi::graph::Outside;
use crate::multi::std_macros::{self, StdMacro, is_constant};
use crate::multi::syntax::{self, hygienic};
use crate::multi::tokens::{self, Name};
use crate::multi::warnings;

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

/// The macros of `log`, `tracing` and `anyhow`. They get a warning only if they end in a statement.
const REPORTING: &[&str] =
    &["bail", "debug", "ensure", "error", "event", "info", "log", "trace", "warn"];

const MAY_DECLARE: &str = "this macro may declare a variable, which a `multi` body drops at the next \
                           `.await`; bind a guard with a `let` of your own, or put the call in `{ … }`";

impl Flattener<'_> {
    /// Whether `call` is a macro of which nothing is known.
    pub(super) fn may_declare(&self, call: &StmtMacro) -> bool {
        let is_standard = StdMacro::parse(&call.mac).is_some() || is_constant(&call.mac);
        (self.survey.rules(&call.mac).is_some() || !is_standard)
            && !tokens::is_susp(&call.mac)
            && tokens::find_await(call.mac.tokens.clone()).is_none()
    }

    /// Adds `call`, whose variables should last for the `later` statements, one of which awaits.
    pub(super) fn hidden_declarations<'s>(
        &mut self,
        call: StmtMacro,
        later: impl Iterator<Item = &'s Stmt>,
    ) {
        let (private, conditions) = (self.private, conditions(&call.attrs));
        let (name, arguments, rules) =
            (&call.mac.path, &call.mac.tokens, self.survey.rules(&call.mac));
        // A second copy of an `impl` would conflict with the first.
        let may_implement = self.survey.is_type_in(arguments.clone())
            || tokens::find_word(quote!(#arguments #rules), &["impl"]).is_some();
        let mut uses = Uses { names: self.free_names(&call), ..Uses::default() };
        if !uses.names.is_empty() {
            later.for_each(|statement| uses.visit_stmt(statement));
        }
        if !uses.is_named && !may_implement && self.can_hold(&call) {
            return self.hold(call);
        }
        // A copy would leave open the type of a variable that only its uses tell.
        let is_declared = |name: &&Ident| {
            self.survey.outside == Outside::Nothing || is_given_a_value(arguments.clone(), name)
        };
        let declared: Vec<_> = uses.variables.iter().filter(is_declared).collect();
        if declared.is_empty()
            && !may_implement
            && rules.is_none_or(|rules| may_have_a_let(rules.clone()))
        {
            let last = name.segments.last().map(|last| &last.ident);
            let span = last.map_or(call.mac.bang_token.span, Ident::span);
            let is_suspect = match rules {
                Some(rules) => has_an_open_let(rules.clone()),
                None => !last.is_some_and(|last| REPORTING.iter().any(|known| last == known)),
            };
            // The block has no value of its own if the macro ends in a statement, such as a `let`. Nothing
            // tells whether statements come before a last expression.
            let end = (!is_suspect).then(|| quote!(#name! { #arguments }));
            let block = quote!({ #private::unreachable_step(); #end });
            let check = warnings::unless_it_diverges(private, span, &block, false, MAY_DECLARE);
            let check = syntax::never_run(private, check);
            self.plain(syntax::sealed(quote!(#conditions #check)));
        }
        let declared = declared.into_iter().filter(|&name| !uses.moved.contains(name));
        let warn = |name: &Ident| {
            let reason = format!(
                "a `multi` body drops `{name}` at the next `.await`, before its scope ends, as a macro \
                 declares it; bind it again with `let`"
            );
            let warning = warnings::if_its_drop_shows(private, name, &reason);
            syntax::sealed(quote!(#conditions #warning))
        };
        let warnings: Vec<_> = declared.map(warn).collect();
        self.plain(Stmt::Macro(call));
        warnings.into_iter().for_each(|warning| self.plain(warning));
    }

    fn can_hold(&self, call: &StmtMacro) -> bool {
        let (arguments, rules) = (&call.mac.tokens, self.survey.rules(&call.mac));
        let stays_apart = |code: &TokenStream| {
            tokens::find_word(code.clone(), WORDS).is_none()
                && !self.survey.is_named_in(code.clone(), &[])
        };
        let may_be_outer = |name: &Ident| {
            self.survey.outside == Outside::Unknown && syntax::looks_like_variable(name)
        };
        call.attrs.is_empty()
            && stays_apart(arguments)
            && rules.is_none_or(stays_apart)
            && !self.free_names(call).iter().any(may_be_outer)
    }

    /// The words among the arguments of `call` that may be names, and that no pattern declares.
    fn free_names(&self, call: &StmtMacro) -> Vec<Ident> {
        let is_free = |name: &Ident| {
            !self.survey.declares(name) && syn::parse2::<Ident>(name.to_token_stream()).is_ok()
        };
        let free =
            tokens::names(call.mac.tokens.clone()).into_iter().filter_map(|name| match name {
                Name::Variable(name) if is_free(&name) => Some(name),
                _ => None,
            });
        free.collect()
    }

    fn hold(&mut self, mut call: StmtMacro) {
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

/// What later statements do with the free `names` of a macro, which it may have declared.
#[derive(Default)]
struct Uses {
    names: Vec<Ident>,
    is_named: bool,
    /// Those that stand where a variable does.
    variables: BTreeSet<Ident>,
    /// Those that are passed on or called, and so may be functions.
    moved: BTreeSet<Ident>,
}

impl Uses {
    fn find(&self, expr: &Expr) -> Option<Ident> {
        let name = syntax::as_name(expr).filter(|name| syntax::looks_like_variable(name))?;
        self.names.iter().find(|&free| free == name && syntax::same_hygiene(free, name)).cloned()
    }
}

impl Visit<'_> for Uses {
    fn visit_expr(&mut self, expr: &Expr) {
        if let Expr::Call(call) = expr {
            let passed = call.args.iter().chain([&*call.func]).filter_map(|part| self.find(part));
            self.moved.extend(Vec::from_iter(passed));
        }
        self.variables.extend(self.find(expr));
        visit::visit_expr(self, expr);
    }

    fn visit_local_init(&mut self, init: &syn::LocalInit) {
        self.moved.extend(self.find(&init.expr));
        visit::visit_local_init(self, init);
    }

    fn visit_ident(&mut self, name: &Ident) {
        self.is_named |= self.names.contains(name);
    }

    fn visit_macro(&mut self, call: &Macro) {
        tokens::names(call.tokens.clone()).iter().for_each(|name| self.visit_ident(name.word()));
    }
}

/// Whether `code` has `name =`.
fn is_given_a_value(code: TokenStream, name: &Ident) -> bool {
    let (code, name) = (Vec::from_iter(code), name.to_string());
    (0..code.len()).any(|start| tokens::starts_with(&code[start..], &[&name, "="]))
}

/// Whether the `rules` of a macro have a `let`, or may get one from their input or from another macro.
fn may_have_a_let(rules: TokenStream) -> bool {
    let calls_another =
        |name: &Name| matches!(name, Name::Macro(name) if !std_macros::is_known(name));
    tokens::find_word(rules.clone(), &["let", "stmt", "tt"]).is_some()
        || tokens::names(rules).iter().any(calls_another)
}

/// Whether one of the `rules` has a `let` outside any block of its own.
fn has_an_open_let(rules: TokenStream) -> bool {
    fn is_in(code: TokenStream) -> bool {
        code.into_iter().any(|token| match token {
            TokenTree::Ident(word) => word == "let",
            TokenTree::Group(group) => {
                group.delimiter() != Delimiter::Brace && is_in(group.stream())
            }
            _ => false,
        })
    }

    rules.into_iter().any(|token| matches!(token, TokenTree::Group(group) if is_in(group.stream())))
}
