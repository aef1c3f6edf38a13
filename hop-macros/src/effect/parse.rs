//! Parsing and checking an effect. An operation with a mistake is reported, and kept as far as it
//! makes sense, so that its callers and clauses raise no more errors.

use super::shape::{Parameters, Position, Reference, Shape};
use super::variables::{self, CURE, Lent, Variable};
use crate::borrowing::Borrowing;
use crate::errors::{Errors, reported_type};
use crate::generics::{bare, lifetimes, name_elided};
use crate::tokens::{is_mentioned, substitute};
use crate::written;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{
    Attribute, Error, FnArg, Generics, Lifetime, LifetimeParam, Pat, ReturnType, Signature, Token,
    Type, Visibility, parse_quote,
};

/// The size of the runtime's table of clauses.
const MOST_OPERATIONS: usize = 128;

pub(super) struct Effect {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    /// Its name and parameters as they are declared.
    pub written: String,
    /// With `'static` added to each type parameter that does not ask to borrow.
    pub generics: Generics,
    /// Not all of its parameters are `'static`.
    pub may_borrow: bool,
    pub operations: Vec<Operation>,
}

pub(super) struct Operation {
    pub attributes: Vec<Attribute>,
    pub name: Ident,
    /// The lines of its declaration.
    pub written: Vec<String>,
    pub variables: Vec<Variable>,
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
    let written = written::text(quote!(#name #generics));
    generics.where_clause = input.parse()?;
    let is_reserved =
        |param: &&LifetimeParam| ["arg", "site"].iter().any(|name| param.lifetime.ident == name);
    if let Some(LifetimeParam { lifetime, .. }) = generics.lifetimes().find(is_reserved) {
        let message =
            format!("hop names a lifetime of each operation `{lifetime}`; choose another name");
        return Err(Error::new_spanned(lifetime, message));
    }
    let borrowing = Borrowing::take(&mut generics, errors);
    for param in generics.type_params_mut().filter(|param| !borrowing.is_marked(&param.ident)) {
        param.bounds.push(parse_quote!('static));
    }
    if !input.peek(syn::token::Brace) {
        return Err(input.error("expected the operations in braces, as in `{ fn get() -> S; }`"));
    }
    let content;
    syn::braced!(content in input);

    let arguments = generics.split_for_impl().1;
    let this = quote!(#name #arguments);
    let mut operations: Vec<Operation> = Vec::new();
    while !content.is_empty() {
        let tokens = substitute(declaration(&content)?, "Self", &this);
        match (|input: ParseStream| operation(input, &borrowing, errors)).parse2(tokens) {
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
    Ok(Effect {
        attributes,
        visibility,
        name,
        written,
        generics,
        may_borrow: !borrowing.is_empty(),
        operations,
    })
}

/// The tokens up to the next `;`, or up to the next operation if that is missing.
fn declaration(input: ParseStream) -> syn::Result<TokenStream> {
    let (mut tokens, mut has_fn) = (TokenStream::new(), false);
    while !input.is_empty() {
        let is_fn = input.peek(Token![fn]) && input.peek2(syn::Ident);
        if has_fn && (is_fn || input.peek(Token![#]) || input.peek(Token![pub])) {
            break;
        }
        has_fn |= is_fn;
        let is_last = input.peek(Token![;]);
        tokens.extend([input.parse::<TokenTree>()?]);
        if is_last {
            break;
        }
    }
    Ok(tokens)
}

fn signature(input: ParseStream, errors: &mut Errors) -> syn::Result<Signature> {
    if !input.peek(Token![fn]) {
        let message =
            "expected an operation, as in `fn get() -> S;`, with no `pub` or `async` before it";
        let expected = input.error(message);
        input.parse::<Visibility>()?;
        input.parse::<Option<Token![async]>>()?;
        if !input.peek(Token![fn]) {
            return Err(expected);
        }
        errors.push(expected);
    }
    let signature: Signature = input.parse()?;
    if input.peek(syn::token::Brace) {
        let message =
            "an operation has no body; end it with `;` and give it a meaning in `handler!`";
        errors.push(input.error(message));
    } else if !input.peek(Token![;]) {
        errors.add(&signature, "expected `;` after this operation");
    }
    input.parse::<TokenStream>()?;
    Ok(signature)
}

fn operation(
    input: ParseStream,
    borrowing: &Borrowing,
    errors: &mut Errors,
) -> syn::Result<Operation> {
    let mut attributes = input.call(Attribute::parse_outer)?;
    for condition in attributes.extract_if(.., |attribute| attribute.path().is_ident("cfg")) {
        errors
            .add(condition, "an operation cannot be conditional; put `#[cfg]` on the whole effect");
    }
    let mut signature = signature(input, errors)?;
    let written = written::signature(quote!(), &signature);
    let (mut variables, lifetime) = variables::declared(&mut signature.generics, errors)?;
    for input in &mut signature.inputs {
        if let FnArg::Typed(typed) = input {
            name_elided(&mut typed.ty, |_| lifetime.clone());
            variables::name_anonymous(&mut typed.ty, &mut variables);
        }
    }
    variables::check(&variables)?;
    let parameters = Parameters { variables: &variables, lifetime: &lifetime };
    let mut borrows =
        variables.iter().any(|variable| is_mentioned(variable.declared(), &lifetime.ident));
    let mut shape = |ty: &Type, position, errors: &mut Errors| {
        let mut ty = ty.clone();
        name_elided(&mut ty, |_| lifetime.clone());
        borrows |= lifetimes(&ty).contains(&lifetime)
            || is_mentioned(&ty, &lifetime.ident) && signature.generics.lifetimes().count() > 0;
        refuse_lending(&ty, &lifetime, borrowing)
            .and_then(|()| Shape::of(&ty, parameters, position))
            .unwrap_or_else(|error| {
                errors.push(error);
                Shape::Plain(Box::new(reported_type()))
            })
    };
    let (mut arguments, mut implicit) = (Vec::new(), Vec::new());
    for (index, input) in signature.inputs.iter().enumerate() {
        let FnArg::Typed(typed) = input else {
            errors
                .add(input, "an operation has no `self`; its handler's parameters hold any state");
            continue;
        };
        let name = match &*typed.pat {
            Pat::Ident(plain) if plain.subpat.is_none() => plain.ident.clone(),
            other => {
                if !matches!(other, Pat::Wild(_)) {
                    errors.add(other, "expected a name; patterns belong in the handler's clause");
                }
                Ident::new(&format!("argument{index}"), Span::mixed_site())
            }
        };
        let (shape, value) =
            (shape(&typed.ty, Position::Argument, errors), crate::implicit::value(&typed.attrs)?);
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
        ReturnType::Type(_, ty) => shape(ty, Position::FromHandler, errors),
    };
    for (index, variable) in variables.iter_mut().enumerate() {
        settle(variable, index, &arguments, &output, errors);
    }
    let clause = signature.generics.where_clause;
    Ok(Operation {
        attributes,
        implicit,
        caller_bounds: clause.into_iter().flat_map(|clause| clause.predicates).collect(),
        name: signature.ident,
        written,
        variables,
        lifetime,
        borrows,
        arguments,
        output,
    })
}

/// A call's lifetime is any lifetime, so nothing shows that what the effect borrows outlasts it.
fn refuse_lending(ty: &Type, call: &Lifetime, borrowing: &Borrowing) -> syn::Result<()> {
    struct Search<'a>(&'a Lifetime, &'a Borrowing, syn::Result<()>);

    impl Visit<'_> for Search<'_> {
        fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
            if reference.lifetime.as_ref() == Some(self.0) && self.1.is_in(&reference.elem) {
                let message = format!(
                    "`{}` may borrow for the effect, so an operation cannot lend it for one call; \
                     pass it by value, or by a reference with a lifetime of the effect",
                    written::text(&reference.elem),
                );
                self.2 = Err(Error::new_spanned(&reference.elem, message));
            }
            visit::visit_type_reference(self, reference);
        }
    }

    let mut search = Search(call, borrowing, Ok(()));
    search.visit_type(ty);
    search.2
}

/// Notes how the operation lends a type parameter, and refuses one whose bounds are of no use.
fn settle(
    variable: &mut Variable,
    index: usize,
    arguments: &[(Ident, Shape)],
    output: &Shape,
    errors: &mut Errors,
) {
    let inputs = || arguments.iter().map(|(_, shape)| shape);
    let mut uses: Vec<_> = inputs().chain([output]).flat_map(Shape::all).collect();
    uses.retain(|shape| shape.variable() == Some(index));
    let are_unique: Vec<_> = uses
        .iter()
        .filter_map(|shape| match shape {
            Shape::Reference(Reference { lifetime: Some(_), mutability, .. }) => {
                Some(mutability.is_some())
            }
            _ => None,
        })
        .collect();
    let (is_supplied, has_methods) =
        (inputs().any(|shape| shape.supplies(index)), !variable.principals().is_empty());
    variable.lent = match are_unique[..] {
        [] => None,
        [_] if uses.len() == 1 && is_supplied && has_methods && !variable.is_clone() => {
            Some(Lent::AsObject)
        }
        _ if are_unique.contains(&false) => Some(Lent::Shared),
        _ => Some(Lent::Uniquely),
    };
    if has_methods && !is_supplied && !uses.is_empty() && !variable.is_static() {
        errors.push(variable.error(|name| {
            format!("a clause cannot make a `{name}`, as each caller chooses that type; {CURE}")
        }));
        variable.bounds.clear();
    }
}
