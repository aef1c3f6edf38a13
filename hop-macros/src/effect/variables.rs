//! An operation's type parameters, `impl Trait` arguments among them, and what their bounds let a
//! clause do.

use crate::errors::Errors;
use crate::generics::bare;
use crate::tokens::{display, is_mentioned};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Error, GenericParam, Generics, Lifetime, Type, TypeParamBound, WherePredicate};

const MOST_TYPE_PARAMETERS: usize = 8;

/// The end of each message about a type that no clause can work with.
pub(super) const CURE: &str = "declare a raw operation over plain types, such as `String`, and convert in a \
    typed function: `#[effectful(Effect; once, sendable, multi)] async fn typed<T: Trait>(…)`";

pub(super) struct Variable {
    pub name: Ident,
    pub bounds: Vec<TypeParamBound>,
    /// The `impl Trait` that it stands for.
    pub anonymous: Option<syn::TypeImplTrait>,
    /// How the operation refers to it, if it does.
    pub lent: Option<Lent>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lent {
    /// It stands only behind one reference, which becomes a reference to a trait object.
    AsObject,
    /// At least one reference to it is shared.
    Shared,
    Uniquely,
}

fn is_named(bound: &TypeParamBound, names: &[&str]) -> bool {
    let TypeParamBound::Trait(bound) = bound else { return false };
    bound.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

const CLONING: &[&str] = &["Clone", "Copy"];
const AUTOMATIC: &[&str] = &["Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"];

// Traits are told by their names. The compiler refuses the expansion if a name misleads.
impl Variable {
    /// The traits with methods that a clause can call.
    pub(super) fn principals(&self) -> Vec<&TypeParamBound> {
        let is_special =
            |bound| [CLONING, AUTOMATIC, &["Sized"]].iter().any(|names| is_named(bound, names));
        let bounds = self.bounds.iter();
        bounds
            .filter(|bound| matches!(bound, TypeParamBound::Trait(_)) && !is_special(bound))
            .collect()
    }

    pub(super) fn auto_traits(&self) -> impl Iterator<Item = &TypeParamBound> {
        self.bounds.iter().filter(|bound| is_named(bound, AUTOMATIC))
    }

    pub(super) fn is_clone(&self) -> bool {
        self.bounds.iter().any(|bound| is_named(bound, CLONING))
    }

    pub(super) fn is_static(&self) -> bool {
        self.bounds.iter().any(|bound| match bound {
            TypeParamBound::Lifetime(lifetime) => lifetime.ident == "static",
            _ => is_named(bound, &["Any"]),
        })
    }

    /// Whether a handler can keep its values, and give them to other calls.
    pub(super) fn outlasts_call(&self) -> bool {
        self.is_static() && self.lent.is_none()
    }

    /// Whether its traits could hold a lifetime, also through a macro or a parameter of `effect`.
    pub(super) fn traits_may_borrow(&self, effect: &Generics) -> bool {
        fn may_borrow(tokens: TokenStream) -> bool {
            tokens.into_iter().any(|token| match token {
                TokenTree::Group(group) => may_borrow(group.stream()),
                TokenTree::Punct(punct) => matches!(punct.as_char(), '\'' | '!'),
                _ => false,
            })
        }

        self.principals().into_iter().any(|bound| {
            may_borrow(bound.to_token_stream())
                || effect.type_params().any(|param| is_mentioned(bound, &param.ident))
        })
    }

    /// Where generated code about its bounds is placed.
    pub(super) fn span(&self) -> Span {
        crate::names::generated(self.name.span())
    }

    /// Its declaration.
    pub(super) fn declared(&self) -> TokenStream {
        let Self { name, bounds, .. } = self;
        let colon = (!bounds.is_empty()).then(<syn::Token![:]>::default);
        quote::quote!(#name #colon #(#bounds)+*)
    }

    /// An error at its declaration. `problem` is given its name as the user knows it.
    pub(super) fn error(&self, problem: impl FnOnce(&str) -> String) -> Error {
        match &self.anonymous {
            Some(written) => Error::new_spanned(written, problem(&display(written))),
            None => Error::new_spanned(self.declared(), problem(&self.name.to_string())),
        }
    }
}

/// Takes the type parameters and their bounds out of `generics`, and gives them with the lifetime.
pub(super) fn declared(
    generics: &mut Generics,
    errors: &mut Errors,
) -> syn::Result<(Vec<Variable>, Lifetime)> {
    let (mut variables, mut lifetime) = (Vec::new(), None);
    for param in &generics.params {
        let problem = match param {
            GenericParam::Type(ty) => {
                if ty.default.is_some() {
                    errors.add(ty, "an operation's type parameter has no default; remove it");
                }
                let bounds = ty.bounds.iter().cloned().collect();
                variables.push(Variable {
                    name: ty.ident.clone(),
                    bounds,
                    anonymous: None,
                    lent: None,
                });
                continue;
            }
            GenericParam::Lifetime(named) if lifetime.is_none() && named.bounds.is_empty() => {
                lifetime = Some(named.lifetime.clone());
                continue;
            }
            GenericParam::Lifetime(_) => {
                "all that an operation borrows shares one lifetime; declare just one, without bounds"
            }
            GenericParam::Const(_) => {
                "an operation cannot have a const parameter; put it on the effect"
            }
        };
        return Err(Error::new_spanned(param, problem));
    }
    if let Some(clause) = &mut generics.where_clause {
        for predicate in std::mem::take(&mut clause.predicates) {
            if let WherePredicate::Type(bounded) = &predicate
                && let Type::Path(ty) = bare(&bounded.bounded_ty)
                && bounded.lifetimes.is_none()
                && let Some(variable) =
                    variables.iter_mut().find(|each| ty.path.is_ident(&each.name))
            {
                variable.bounds.extend(bounded.bounds.iter().cloned());
            } else if let Some(Variable { name, .. }) =
                variables.iter().find(|each| is_mentioned(&predicate, &each.name))
            {
                let message =
                    format!("a clause cannot use this bound, as it does not know `{name}`; {CURE}");
                return Err(Error::new_spanned(predicate, message));
            } else {
                clause.predicates.push(predicate);
            }
        }
    }
    Ok((variables, lifetime.unwrap_or_else(|| Lifetime::new("'arg", Span::call_site()))))
}

/// The signature of a bound such as `FnOnce(u8) -> u8`, with the name of its trait.
pub(super) fn call_signature(
    bound: &TypeParamBound,
) -> Option<(&Ident, &syn::ParenthesizedGenericArguments)> {
    let TypeParamBound::Trait(named) = bound else { return None };
    let last = named.path.segments.last()?;
    let syn::PathArguments::Parenthesized(signature) = &last.arguments else { return None };
    let is_call = named.lifetimes.is_none() && is_named(bound, &["Fn", "FnMut", "FnOnce"]);
    is_call.then_some((&last.ident, signature))
}

/// Replaces each `impl Trait` of an argument, but for closures, by a new type parameter.
pub(super) fn name_anonymous(ty: &mut Type, variables: &mut Vec<Variable>) {
    struct Namer<'a>(&'a mut Vec<Variable>);

    impl VisitMut for Namer<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            let Type::ImplTrait(written) = ty else { return visit_mut::visit_type_mut(self, ty) };
            if written.bounds.iter().all(|bound| call_signature(bound).is_none()) {
                let name = format_ident!(
                    "Impl{}",
                    self.0.len(),
                    span = crate::names::generated(written.impl_token.span)
                );
                let (bounds, anonymous) =
                    (written.bounds.iter().cloned().collect(), Some(written.clone()));
                *ty = syn::parse_quote!(#name);
                self.0.push(Variable { name, bounds, anonymous, lent: None });
            }
        }
    }

    Namer(variables).visit_type_mut(ty);
}

/// Whether `bound` has the name of a well-known trait that is not dyn compatible. For any other the
/// compiler says so, but several times. A user's trait of such a name is written `self::Name`.
fn is_never_an_object(bound: &TypeParamBound) -> bool {
    const NAMES: &[&str] = &[
        "Default",
        "Deserialize",
        "DeserializeOwned",
        "Eq",
        "From",
        "FromStr",
        "Hash",
        "Into",
        "Ord",
        "Serialize",
        "TryFrom",
        "TryInto",
    ];
    let TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound else { return false };
    let is_foreign =
        |first: &syn::PathSegment| ["std", "core", "serde"].iter().any(|name| first.ident == name);
    is_named(bound, NAMES)
        && (path.segments.len() == 1 || path.segments.first().is_some_and(is_foreign))
}

/// Refuses the bounds that no trait object can have, as far as their spelling shows that.
pub(super) fn check(variables: &[Variable]) -> syn::Result<()> {
    if let Some(extra) = variables.get(MOST_TYPE_PARAMETERS) {
        return Err(extra.error(|_| {
            format!("an operation has at most {MOST_TYPE_PARAMETERS} type parameters; group some in a tuple")
        }));
    }
    for bound in variables.iter().flat_map(|variable| &variable.bounds) {
        let problem = if display(bound).starts_with('?') {
            "an operation's type parameter is `Sized`; take a `&dyn Trait`, or an `impl Trait` by value".into()
        } else if let Some(other) = variables.iter().find(|each| is_mentioned(bound, &each.name)) {
            format!("a clause cannot use this bound, as it does not know `{}`; {CURE}", other.name)
        } else if is_never_an_object(bound) {
            format!(
                "a clause cannot use `{}`, as that is not dyn compatible; {CURE}",
                display(bound)
            )
        } else {
            continue;
        };
        return Err(Error::new_spanned(bound, problem));
    }
    Ok(())
}
