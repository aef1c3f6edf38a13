//! Checks on a handler's clauses that need the effect's types, with messages in the user's terms.
//!
//! A check is a function that passes a value through if the effect has some trait. All modes call
//! the same function, so the compiler reports a failure once.

use super::arguments::{self, Use};
use super::context::Context;
use super::parse::Clause;
use crate::mode::Mode;
use crate::names::{generated, operation_id};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::BTreeMap;
use syn::ext::IdentExt;

/// The items of each check, by name.
#[derive(Default)]
pub(super) struct Checks(BTreeMap<String, TokenStream>);

struct Check {
    name: String,
    /// What the effect must implement.
    bound: TokenStream,
    /// The arguments of `on_unimplemented`.
    complaint: TokenStream,
}

impl Checks {
    /// An expression for the `Name` of `operation`, if the effect has such an operation.
    pub(super) fn operation(&mut self, context: &Context, operation: &Ident) -> TokenStream {
        let (private, id, name) = (context.private, operation_id(operation), operation.unraw());
        let message = format!("`{{Self}}` has no operation `{name}`");
        let check = Check {
            name: format!("has_{name}"),
            bound: quote!(#private::Operation<#id>),
            complaint: quote!(message = #message, label = "remove this clause, or correct its name"),
        };
        self.pass(context, check, operation.span(), &quote!(#private::Name::<#id>))
    }

    /// `opened`, if none of the arguments that the clause takes away belongs to the call site.
    pub(super) fn arguments(
        &mut self,
        context: &Context,
        clause: &Clause,
        late: &[Use],
        mut opened: TokenStream,
    ) -> TokenStream {
        let k = clause.k.as_ref().map(|k| &k.ident);
        let mut departures =
            arguments::departures(&arguments::named(&clause.patterns), k, &clause.body);
        if context.mode == Mode::Multi {
            departures.escaping.clear();
        }
        let kinds: [(&str, &[Use], Complaint); 3] = [
            ("kept", &departures.kept, kept),
            ("escaping", &departures.escaping, escaping),
            ("late", late, too_late),
        ];
        let (private, id) = (context.private, operation_id(&clause.name));
        let mut checked = Vec::new();
        for (kind, uses, complaint) in kinds {
            for Use { position, name, span } in uses {
                if checked.contains(position) || arguments::is_rebound(&clause.body, name) {
                    continue;
                }
                checked.push(*position);
                let number = Literal::usize_unsuffixed(*position);
                let check = Check {
                    name: format!("{kind}_{}_{position}", clause.name.unraw()),
                    bound: quote!(#private::Outlasts<#id, #number>),
                    complaint: complaint(&name.unraw()),
                };
                opened = self.pass(context, check, *span, &opened);
            }
        }
        opened
    }

    /// `value`, or an error at `span` and a value of unknown type, which raises no more errors.
    fn pass(
        &mut self,
        context: &Context,
        check: Check,
        span: Span,
        value: &TokenStream,
    ) -> TokenStream {
        let (Check { name, bound, complaint }, private) = (check, context.private);
        let function = format_ident!("__check_{name}", span = generated(span));
        let holds = format_ident!("__Check_{name}");
        // With two `impl`s to choose from, the compiler blames this trait and not `bound`.
        self.0.entry(name).or_insert_with(|| {
            quote! {
                #[diagnostic::on_unimplemented(#complaint)]
                #[allow(non_camel_case_types)]
                trait #holds<__Proof> { type Found; }
                #[diagnostic::do_not_recommend]
                impl<__Effect: #bound> #holds<()> for __Effect { type Found = (); }
                #[diagnostic::do_not_recommend]
                impl<__Effect: #private::Impossible> #holds<((),)> for __Effect { type Found = (); }

                #[inline(always)]
                #[allow(non_snake_case)]
                const fn #function<__Effect: #holds<__Proof>, __Proof, __Value>(__value: __Value)
                    -> #private::After<__Effect::Found, __Value>
                {
                    __value
                }
            }
        });
        let effect = context.effect_at(span);
        quote_spanned!(generated(span)=> #function::<#effect, _, _>(#value))
    }
}

impl ToTokens for Checks {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.values().cloned());
    }
}

type Complaint = fn(&Ident) -> TokenStream;

fn kept(name: &Ident) -> TokenStream {
    let message = format!(
        "`{name}` belongs to the call site, so the handler's parameters and answer cannot hold it"
    );
    let note = format!(
        "keep a copy, such as `{name}.to_owned()`; a sub-computation, a closure or a value of a type \
         parameter can only be passed on, in the last argument of `k.resume(…)`"
    );
    quote!(message = #message, label = "this would outlast the call", note = #note)
}

fn escaping(name: &Ident) -> TokenStream {
    let message = format!("`{name}` belongs to the call site, which `escape` drops");
    let note = format!("use or copy `{name}` before the `escape`");
    quote!(message = #message, label = "this runs when the call site is gone", note = #note)
}

fn too_late(name: &Ident) -> TokenStream {
    let message = format!("`{name}` belongs to the call site, which may be gone when this runs");
    let note = format!(
        "use or copy `{name}` in the clause's first statements, before any `.await` and any use of \
         `k`, or pass it to `k.resume(…)` there"
    );
    quote!(message = #message, label = "this may run after `k` is resumed or dropped", note = #note)
}
