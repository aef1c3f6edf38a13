//! Parsing and checking a handler's signature.
//!
//! ```text
//! #[modes([M in] MODE, …)]
//! fn NAME<…>(PARAMS) handles EFFECT, …: INPUT -> ANSWER [uses ROW] [latent ROW] [within 'a] [where …] { CLAUSES }
//! ```

mod clauses;
mod heading;
mod written;

pub(super) use clauses::{Clause, Clauses};

use crate::attributes::relax;
use crate::borrowing::Borrowing;
use crate::errors::{Errors, expect};
use crate::generics::{fresh_lifetime, lifetimes, name_elided};
use crate::mode::Mode;
use crate::row::Row;
use crate::tokens::{is_mentioned, same};
use proc_macro2::{Ident, Span, TokenStream};
use quote::format_ident;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Error, Expr, FnArg, Generics, Lifetime, Pat, PatIdent, Token, Type, Visibility,
    parse_quote,
};

mod keyword {
    syn::custom_keyword!(handles);
    syn::custom_keyword!(uses);
    syn::custom_keyword!(latent);
    syn::custom_keyword!(within);
}

/// The runtime has a `resume` for each number up to this.
const MOST_PARAMETERS: usize = 8;

pub(super) struct Handler {
    pub attributes: Vec<Attribute>,
    pub modes: Vec<Mode>,
    /// The type parameter that stands for the mode.
    pub mode_param: Option<Ident>,
    pub visibility: Visibility,
    pub name: Ident,
    /// With parameters added for elided lifetimes and `impl Trait`.
    pub generics: Generics,
    pub params: Vec<Param>,
    pub params_span: Span,
    pub borrowing: Borrowing,
    /// At least one.
    pub effects: Vec<Type>,
    pub input: Type,
    pub answer: Type,
    pub uses: Row,
    pub latent: Row,
    pub within: Option<Lifetime>,
    /// Missing if they do not parse. The handler then still stands for its callers.
    pub clauses: Option<Clauses>,
}

pub(super) struct Param {
    pub name: PatIdent,
    pub ty: Type,
    /// Its value, if it is `#[implicit]`.
    pub implicit: Option<Expr>,
    pub is_shared: bool,
}

impl Handler {
    /// The parameters that `resume` passes on, and the shared ones.
    pub(super) fn split_params(&self) -> (Vec<&Param>, Vec<&Param>) {
        self.params.iter().partition(|param| !param.is_shared)
    }

    /// Whether `effect` stays in the row, for a handler further out.
    pub(super) fn passes_on(&self, effect: &Type) -> bool {
        self.uses.labels.iter().any(|label| same(label, effect))
    }
}

pub(super) fn handler(input: ParseStream, errors: &mut Errors) -> syn::Result<Handler> {
    const SHAPE: &str = "`handles Effect: Body -> Answer`";
    let mut attributes = input.call(Attribute::parse_outer)?;
    attributes.iter_mut().for_each(relax);
    let (modes, mode_param) = modes(&mut attributes, errors);
    let visibility = input.parse()?;
    expect::<Token![fn]>(
        input,
        &format!("expected a handler: `fn name(parameters)`, then {SHAPE}"),
    )?;
    let (name, mut generics): (Ident, Generics) = (input.parse()?, input.parse()?);
    let (params_span, declared) = (input.span(), generics.clone());
    let (params, inputs) = parameters(input, &mut generics, errors)?;
    expect::<keyword::handles>(input, &format!("expected {SHAPE}"))?;
    let borrowing = Borrowing::take(&mut generics, errors);
    let effects = effects(input, errors)?;
    expect::<Token![:]>(
        input,
        &format!("expected `:` and the type of the body's value, as in {SHAPE}"),
    )?;
    let body = input.parse()?;
    expect::<Token![->]>(
        input,
        &format!("expected `->` and the type of the answer, as in {SHAPE}"),
    )?;
    let answer = input.parse()?;

    let (mut uses, mut latent, mut within) = (None, None, None);
    let ends = |input: ParseStream| {
        input.peek(keyword::uses)
            || input.peek(keyword::latent)
            || input.peek(keyword::within)
            || input.peek(Token![where])
            || input.peek(syn::token::Brace)
    };
    loop {
        if uses.is_none() && input.parse::<Option<keyword::uses>>()?.is_some() {
            uses = Some(Row::parse(input, ends, errors)?);
        } else if latent.is_none() && input.parse::<Option<keyword::latent>>()?.is_some() {
            latent = Some(Row::parse(input, ends, errors)?);
        } else if within.is_none() && input.parse::<Option<keyword::within>>()?.is_some() {
            within = Some(expect(input, "expected one of the handler's lifetime parameters")?);
        } else {
            break;
        }
    }
    let (uses, mut latent) = (uses.unwrap_or_default(), latent.unwrap_or_default());
    if let Some(variable) = latent.variable.take() {
        errors.add(variable, "`latent` lists effects; to name the outer row, write `uses ..R`");
    }
    generics.where_clause = input.parse()?;
    let declared = Generics { where_clause: generics.where_clause.clone(), ..declared };
    require_static(
        &mut generics,
        &borrowing,
        effects.iter().chain(&uses.labels).chain(&latent.labels),
    );
    require_clone(&mut generics, &params);
    if !input.peek(syn::token::Brace) {
        return Err(input.error("expected `uses`, `latent` or `within`, each at most once, then any `where`, then the clauses in braces"));
    }
    let content;
    syn::braced!(content in input);
    let tokens: TokenStream = content.parse()?;
    let clauses = syn::parse::Parser::parse2(
        |input: ParseStream| clauses::parse(input, &effects, errors),
        tokens,
    );
    let clauses = clauses.map_err(|error| errors.push(error)).ok();

    let is_declared =
        |param: &Ident| generics.type_params().any(|declared| declared.ident == *param);
    if let Some(param) = mode_param.as_ref().filter(|param| !is_declared(param)) {
        return Err(Error::new_spanned(
            param,
            format!("declare `{param}` among the handler's type parameters"),
        ));
    }
    let mut handler = Handler {
        attributes,
        modes,
        mode_param,
        visibility,
        name,
        generics,
        params,
        params_span,
        borrowing,
        effects,
        input: body,
        answer,
        uses,
        latent,
        within,
        clauses,
    };
    require_uses(&mut handler, errors);
    written::document(&mut handler, &declared, &inputs);
    Ok(handler)
}

fn effects(input: ParseStream, errors: &mut Errors) -> syn::Result<Vec<Type>> {
    let (span, ends) = (input.span(), |input: ParseStream| {
        let is_colon = input.peek(Token![:]) && !input.peek(Token![::]);
        is_colon || input.peek(Token![->]) || input.peek(syn::token::Brace)
    });
    let Row { labels, variable } = Row::parse(input, ends, errors)?;
    if let Some(variable) = variable {
        errors.add(variable, "`handles` lists effects; to name the outer row, write `uses ..R`");
    }
    if labels.is_empty() {
        return Err(Error::new(span, "expected the effect that this handles"));
    }
    Ok(labels)
}

/// `..` sends operations to a handler further out, which only `uses` guarantees.
fn require_uses(handler: &mut Handler, errors: &mut Errors) {
    if let Some(dots) = handler.clauses.as_ref().and_then(|clauses| clauses.rest)
        && !handler.effects.iter().any(|effect| handler.passes_on(effect))
    {
        let effect = handler.effects[0].clone();
        let or = if handler.effects.len() > 1 { ", or whichever effect it passes on" } else { "" };
        let message = format!(
            "`..` passes operations to a handler further out; add `uses {}` after the handler's \
             answer type{or}",
            crate::written::text(&effect),
        );
        errors.add(dots, message);
        handler.uses.labels.push(effect);
        handler.clauses = None;
    }
}

/// The type parameters in effects are `'static`, unless they ask to borrow. Saying so spares the user
/// an error for each place where the expansion relies on it.
fn require_static<'a>(
    generics: &mut Generics,
    borrowing: &Borrowing,
    labels: impl Iterator<Item = &'a Type>,
) {
    for part in labels.flat_map(|label| borrowing.parts_without(label)) {
        if generics.type_params().any(|param| is_mentioned(part, &param.ident)) {
            // In a tuple, Clippy does not find a parameter to be bounded in two places.
            generics.make_where_clause().predicates.push(parse_quote!((#part,): 'static));
        }
    }
}

fn modes(attributes: &mut Vec<Attribute>, errors: &mut Errors) -> (Vec<Mode>, Option<Ident>) {
    let (mut modes, mut param) = (Vec::new(), None);
    for attribute in attributes.extract_if(.., |attribute| attribute.path().is_ident("modes")) {
        let parsed = attribute.parse_args_with(|input: ParseStream| {
            if input.peek2(Token![in]) {
                param = Some(input.parse()?);
                input.parse::<Token![in]>()?;
            }
            loop {
                let (span, mode) = (input.span(), input.parse::<Mode>()?);
                if modes.contains(&mode) {
                    return Err(Error::new(span, "this mode is listed twice; remove one"));
                }
                modes.push(mode);
                if input.parse::<Option<Token![,]>>()?.is_none() || input.is_empty() {
                    return Ok(());
                }
            }
        });
        if let Err(error) = parsed {
            errors.push(error);
        }
    }
    if modes.is_empty() {
        modes.push(Mode::Once);
    }
    (modes, param)
}

/// Also gives those that a caller passes, as they are written.
fn parameters(
    input: ParseStream,
    generics: &mut Generics,
    errors: &mut Errors,
) -> syn::Result<(Vec<Param>, Vec<String>)> {
    if !input.peek(syn::token::Paren) {
        return Err(input.error("expected the handler's parameters in parentheses, or `()`"));
    }
    let content;
    syn::parenthesized!(content in input);
    let (mut params, mut inputs) = (Vec::new(), Vec::new());
    for param in Punctuated::<FnArg, Token![,]>::parse_terminated(&content)? {
        let FnArg::Typed(syn::PatType { attrs, pat, mut ty, .. }) = param else {
            return Err(Error::new_spanned(
                param,
                "a handler has no `self`; give it a named parameter",
            ));
        };
        let shared = attrs.iter().find(|attribute| attribute.path().is_ident("shared"));
        let is_known = |attribute: &&Attribute| {
            ["implicit", "shared"].iter().any(|known| attribute.path().is_ident(known))
        };
        if let Some(other) = attrs.iter().find(|other| !is_known(other)) {
            let message = "a handler's parameter takes no attribute but `#[shared]` and `#[implicit(…)]`; put this on the handler";
            return Err(Error::new_spanned(other, message));
        }
        let name = match *pat {
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => name,
            other => {
                return Err(Error::new_spanned(
                    other,
                    "expected a name, which each clause can use and pass to `resume`",
                ));
            }
        };
        if params.len() == MOST_PARAMETERS {
            return Err(Error::new_spanned(
                name,
                format!(
                    "a handler has at most {MOST_PARAMETERS} parameters; group some in a struct"
                ),
            ));
        }
        let input = written::input(&name.ident, &ty, shared.is_some());
        name_elided(&mut ty, |span| fresh_lifetime(generics, span));
        NameOpaque(generics).visit_type_mut(&mut ty);
        if let Some(shared) = shared.filter(|shared| shared.meta.require_path_only().is_err()) {
            errors.add(shared, "write just `#[shared]`");
        }
        if let Some(mutability) = name.mutability.filter(|_| shared.is_some()) {
            let message = "each clause gets its own clone of a shared parameter, so a change would be \
                           lost; remove `#[shared]`, or share a `Cell` or a `Mutex`";
            errors.add(mutability, message);
        }
        let implicit = crate::implicit::value(&attrs)?;
        inputs.extend(implicit.is_none().then_some(input));
        params.push(Param { name, ty: *ty, implicit, is_shared: shared.is_some() });
    }
    Ok((params, inputs))
}

/// Has a shared parameter that is not `Clone` reported once, at its type. A bound on a type with
/// generic parts would steer inference, so the runtime's own bound sees to those.
fn require_clone(generics: &mut Generics, params: &[Param]) {
    for Param { ty, .. } in params.iter().filter(|param| param.is_shared) {
        let is_generic = generics.type_params().any(|param| is_mentioned(ty, &param.ident))
            || generics.const_params().any(|param| is_mentioned(ty, &param.ident));
        if !is_generic && lifetimes(ty).is_empty() {
            let bound = syn::parse_quote_spanned!(ty.span()=> #ty: ::core::clone::Clone);
            generics.make_where_clause().predicates.push(bound);
        }
    }
}

/// Turns each `impl Trait` into a type parameter, which the handler's type can mention.
struct NameOpaque<'a>(&'a mut Generics);

impl VisitMut for NameOpaque<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(opaque) = ty {
            let name = format_ident!("Impl{}", self.0.params.len());
            let bounds = std::mem::take(&mut opaque.bounds);
            self.0
                .params
                .push(syn::GenericParam::Type(syn::TypeParam { bounds, ..name.clone().into() }));
            *ty = parse_quote!(#name);
        }
    }
}
