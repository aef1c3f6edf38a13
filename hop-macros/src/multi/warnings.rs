//! Warnings that depend on types. Their code is for places that never run.
//!
//! A macro cannot warn on stable Rust. But it can expect a lint that looks at a type, and rustc shows
//! the reason of an expectation that is not met. If warnings are denied, these stay warnings.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Ident;

use super::probe;
use super::syntax::{hygienic, never_run};

/// Lints are silent in what they take for a macro's code, so `span` must be one of the user's.
fn unless_linted(span: Span, lint: &str, reason: &str, code: &TokenStream) -> TokenStream {
    let lint = Ident::new(lint, span);
    quote_spanned!(span=> #[warn(warnings)] { #[expect(#lint, reason = #reason)] { #code }; };)
}

/// Warns if `verdict` holds, and dropping a value of the type of `witness` may do more than free memory.
///
/// A write to a field is useless only if no destructor could read it.
pub(super) fn if_drop_shows(
    private: &TokenStream,
    span: Span,
    witness: &TokenStream,
    verdict: Option<TokenStream>,
    reason: &str,
) -> TokenStream {
    let verdict = verdict.unwrap_or_else(|| quote!(#private::Verdict::YES));
    let suspect = hygienic!(#private::Suspect::of(#witness).dropped_if(#verdict));
    let write =
        quote_spanned!(span=> |mut hop_suspect| { let _ = !hop_suspect.0; hop_suspect.0 = true; });
    unless_linted(span, "unused_assignments", reason, &quote!(#private::examine(#suspect, #write);))
}

/// The same for the variable `name`, as a statement that can stand among the user's.
pub(super) fn if_its_drop_shows(private: &TokenStream, name: &Ident, reason: &str) -> TokenStream {
    let witness = quote!(#private::Witness::of(&#name));
    never_run(private, if_drop_shows(private, name.span(), &witness, None, reason))
}

/// Warns unless `value` is `Copy`.
pub(super) fn unless_copy(span: Span, value: &TokenStream, reason: &str) -> TokenStream {
    let code = quote_spanned!(span=> ::core::mem::drop(#value););
    unless_linted(span, "dropping_copy_types", reason, &code)
}

/// Warns if the variable `name`, of which a clone is used at `span`, has a cell inside.
///
/// Writing through a shared reference is wrong only if there is no cell behind it. That misses a cell
/// on the heap, which the auto traits find: it is `UnwindSafe` and not `RefUnwindSafe`, whereas a
/// shared one is neither.
pub(super) fn if_it_holds_a_cell(private: &TokenStream, name: &Ident, span: Span) -> TokenStream {
    let ask = |verdict, flag| {
        let flag = hygienic!(__step_cloned.#flag());
        probe::ask_if_copy(private, &verdict, &flag)
    };
    let owns = ask(hygienic!(__step_owns), quote!(copy_if_unwind_safe));
    let is_plain = ask(hygienic!(__step_is_plain), quote!(copy_if_ref_unwind_safe));
    let value = hygienic!(__step_value);
    let write = quote_spanned! {span=>
        *::core::cell::UnsafeCell::<()>::raw_get(::core::ptr::from_ref(#value).cast()) = ();
    };
    let reason = format!(
        "this works on a clone of `{name}`, so a change to a cell inside it is not shared; keep the \
         cell in an `Rc`, or hand `{name}` over with `susp!(move => …)`"
    );
    let check =
        unless_linted(span, "invalid_reference_casting", &reason, &quote!(unsafe { #write }));
    hygienic! {
        let __step_cloned = #private::CellGate::of(&#name).unless_a_cell();
        let (__step_owns, __step_is_plain) = (#private::Verdict::NEW, #private::Verdict::NEW);
        #owns
        #is_plain
        let #value = &__step_cloned.with_cell_if(__step_owns.and(__step_is_plain.not()));
        #check
    }
}

/// Warns unless `block` diverges as `expected`.
pub(super) fn unless_it_diverges(
    private: &TokenStream,
    span: Span,
    block: &TokenStream,
    expected: bool,
    reason: &str,
) -> TokenStream {
    let negation = (!expected).then(|| quote!(.not()));
    let warning = unless_copy(span, &hygienic!(__step_gate.returns() #negation.alarm()), reason);
    hygienic!(let __step_gate = #private::ReturnGate::default(); __step_gate.observe(#block); #warning)
}
