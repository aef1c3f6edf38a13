//! Parsing and checking an effect. An operation with a mistake is reported and left out.

use super::shape::{Position, Shape};
use crate::errors::Errors;
use crate::generics::{bare, lifetimes, name_elided};
use crate::tokens::substitute;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, Error, FnArg, GenericParam, Generics, Lifetime, Pat, ReturnType, Signature, Token,
    Type, Visibility, parse_quote,
};

/// The size of the runtime's table of clauses.
const MOST_OPERATIONS: usize = 128;
const MOST_TYPE_PARAMETERS: usize = 8;

pub(super) struct Effect {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    /// With `'static` added to each type parameter.
    pub generics: Generics,
    pub operations: Vec<Operation>,
}

pub(super) struct Operation {
    pub attributes: Vec<Attribute>,
    pub name: Ident,
    pub variables: Vec<Ident>,
    /// The one lifetime of all that the arguments borrow.
    pub lifetime: Lifetime,
    pub borrows: bool,
    pub arguments: Vec<(Ident, Shape)>,
    /// The value of each `#[implicit]` argument, by position.
    pub implicit: Vec<Option<syn::Expr>>,
    /// What the implicit arguments ask of the effect's parameters. It binds only the caller.
    pub caller_bounds: Vec<syn::WherePredicate>,
    pub output: Shape,
}

impl Operation {
    pub(super) fn is_erased(&self) -> bool {
        !self.variables.is_empty() || self.arguments.iter().any(|(_, shape)| !shape.is_plain())
    }

    pub(super) fn takes_computations(&self) -> bool {
        self.arguments.iter().any(|(_, shape)| shape.has_computation())
    }
}

pub(super) fn effect(input: ParseStream, errors: &mut Errors) -> syn::Result<Effect> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let expected =
        input.error("expected the effect's name, as in `pub State<S> { fn get() -> S; }`");
    let name: Ident = input.parse().map_err(|_| expected)?;
    let mut generics: Generics = input.parse()?;
    generics.where_clause = input.parse()?;
    if let Some(lifetime) = generics.lifetimes().next() {
        return Err(Error::new_spanned(
            lifetime,
            "an effect cannot have a lifetime; let its operations take references instead",
        ));
    }
    generics.type_params_mut().for_each(|param| param.bounds.push(parse_quote!('static)));
    if !input.peek(syn::token::Brace) {
        return Err(input.error("expected the operations in braces, as in `{ fn get() -> S; }`"));
    }
    let content;
    syn::braced!(content in input);

    let arguments = generics.split_for_impl().1;
    let this = quote!(#name #arguments);
    let mut operations: Vec<Operation> = Vec::new();
    while !content.is_empty() {
        match operation.parse2(substitute(declaration(&content)?, "Self", &this)) {
            Ok(new) if operations.iter().any(|old| old.name == new.name) => {
                errors.add(
                    &new.name,
                    format!(
                        "`{name}` already has an operation `{}`; rename or remove one",
                        new.name
                    ),
                );
            }
            Ok(new) if operations.len() == MOST_OPERATIONS => {
                return Err(Error::new_spanned(
                    new.name,
                    format!("an effect has at most {MOST_OPERATIONS} operations; split it in two"),
                ));
            }
            Ok(new) => operations.push(new),
            Err(error) => errors.push(error),
        }
    }
    Ok(Effect { attributes, visibility, name, generics, operations })
}

/// The tokens up to the next `;`, or to the end of a body that should not be there.
fn declaration(input: ParseStream) -> syn::Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.is_empty() {
        let is_last =
            input.peek(Token![;]) || input.peek(syn::token::Brace) && input.peek2(Token![fn]);
        tokens.extend([input.parse::<TokenTree>()?]);
        if is_last {
            break;
        }
    }
    Ok(tokens)
}

fn operation(input: ParseStream) -> syn::Result<Operation> {
    let attributes = input.call(Attribute::parse_outer)?;
    if let Some(condition) = attributes.iter().find(|attribute| attribute.path().is_ident("cfg")) {
        return Err(Error::new_spanned(
            condition,
            "an operation cannot be conditional; put `#[cfg]` on the whole effect",
        ));
    }
    if !input.peek(Token![fn]) {
        return Err(input.error(
            "expected an operation, as in `fn get() -> S;`, with no `pub` or `async` before it",
        ));
    }
    let signature: Signature = input.parse()?;
    if input.peek(syn::token::Brace) {
        return Err(input.error(
            "an operation has no body; end it with `;` and give it a meaning in `handler!`",
        ));
    }
    input
        .parse::<Token![;]>()
        .map_err(|_| Error::new_spanned(&signature, "expected `;` after this operation"))?;

    let (variables, lifetime) = parameters(&signature.generics)?;
    let mut borrows = false;
    let mut shape = |ty: &Type, position| {
        let mut ty = ty.clone();
        name_elided(&mut ty, |_| lifetime.clone());
        borrows |= lifetimes(&ty).contains(&lifetime)
            || crate::tokens::is_mentioned(&ty, &lifetime.ident)
                && signature.generics.lifetimes().count() > 0;
        Shape::of(&ty, &variables, position)
    };
    let (mut arguments, mut implicit) = (Vec::new(), Vec::new());
    for (index, input) in signature.inputs.iter().enumerate() {
        let FnArg::Typed(typed) = input else {
            return Err(Error::new_spanned(
                input,
                "an operation has no `self`; its handler's parameters hold any state",
            ));
        };
        let name = match &*typed.pat {
            Pat::Ident(plain) if plain.subpat.is_none() => plain.ident.clone(),
            Pat::Wild(_) => Ident::new(&format!("argument{index}"), Span::mixed_site()),
            other => {
                return Err(Error::new_spanned(
                    other,
                    "expected a name; patterns belong in the handler's clause",
                ));
            }
        };
        let (shape, value) =
            (shape(&typed.ty, Position::Argument)?, crate::implicit::value(&typed.attrs)?);
        if value.is_some() && !shape.is_plain() {
            let message =
                "an implicit argument has an ordinary type; use a `fn` pointer for a closure";
            return Err(Error::new_spanned(&typed.ty, message));
        }
        arguments.push((name, shape));
        implicit.push(value);
    }
    let output = match &signature.output {
        ReturnType::Default => Shape::Plain(Box::new(parse_quote!(()))),
        ReturnType::Type(_, ty) if matches!(bare(ty), Type::Never(_)) => Shape::Never,
        ReturnType::Type(_, ty) => shape(ty, Position::FromHandler)?,
    };
    let clause = signature.generics.where_clause;
    Ok(Operation {
        attributes,
        implicit,
        caller_bounds: clause.into_iter().flat_map(|clause| clause.predicates).collect(),
        name: signature.ident,
        variables,
        lifetime,
        borrows,
        arguments,
        output,
    })
}

fn parameters(generics: &Generics) -> syn::Result<(Vec<Ident>, Lifetime)> {
    const UNBOUNDED: &str = "a handler knows nothing of an operation's type parameter, so it takes no bounds; \
                             make it a parameter of the effect, or take a `&dyn Trait`";
    if let Some(clause) = &generics.where_clause
        && generics.type_params().any(|param| crate::tokens::is_mentioned(clause, &param.ident))
    {
        return Err(Error::new_spanned(clause, UNBOUNDED));
    }
    let (mut variables, mut lifetime) = (Vec::new(), None);
    for param in &generics.params {
        let problem = match param {
            GenericParam::Type(ty) if !ty.bounds.is_empty() || ty.default.is_some() => UNBOUNDED,
            GenericParam::Type(_) if variables.len() == MOST_TYPE_PARAMETERS => {
                "an operation has at most 8 type parameters; group some in a tuple"
            }
            GenericParam::Type(ty) => {
                variables.push(ty.ident.clone());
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
    Ok((variables, lifetime.unwrap_or_else(|| Lifetime::new("'arg", Span::call_site()))))
}
