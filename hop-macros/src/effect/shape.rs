//! Where an operation's types hold type parameters, sub-computations and closures.

use crate::generics::bare;
use crate::names::{Private, local};
use crate::tokens::{contains_ident, display, is_mentioned};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, GenericArgument, Path, PathArguments, ReturnType, Type, TypeParamBound};

pub(super) enum Shape {
    /// A type that is the same for the caller and the handler.
    Plain(Box<Type>),
    Never,
    /// The operation's type parameter of this number.
    Variable(usize),
    /// `Susp<T>`.
    Computation(Box<Shape>),
    Tuple(Vec<Shape>),
    /// These three have their path as it is written, so that the user's import of it is used.
    Option(Path, Box<Shape>),
    Result(Path, Box<Shape>, Box<Shape>),
    Vec(Path, Box<Shape>),
    Closure(Box<Closure>),
}

pub(super) struct Closure {
    /// `Fn`, `FnMut` or `FnOnce`.
    pub kind: Ident,
    pub inputs: Vec<Shape>,
    pub output: Shape,
    pub other_bounds: Vec<TokenStream>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Argument,
    /// Within an argument, or what a closure gives.
    ToHandler,
    /// What a sub-computation gives.
    Value,
    /// The operation's result, or a closure's input.
    FromHandler,
}

fn type_arguments(segment: &syn::PathSegment) -> Option<Vec<&Type>> {
    let PathArguments::AngleBracketed(list) = &segment.arguments else { return None };
    let arguments = list.args.iter();
    arguments
        .map(|item| if let GenericArgument::Type(ty) = item { Some(ty) } else { None })
        .collect()
}

/// `path` without its type arguments.
fn unapplied(path: &Path) -> Path {
    let mut path = path.clone();
    if let Some(last) = path.segments.last_mut() {
        last.arguments = PathArguments::None;
    }
    path
}

impl Shape {
    pub(super) fn of(ty: &Type, variables: &[Ident], position: Position) -> syn::Result<Self> {
        let inside = if position == Position::Argument { Position::ToHandler } else { position };
        let part = |ty| Self::of(ty, variables, inside).map(Box::new);
        let shape = match bare(ty) {
            Type::ImplTrait(opaque) => return Self::closure(opaque, variables, position),
            Type::Tuple(tuple) => Self::Tuple(
                tuple.elems.iter().map(|ty| Ok(*part(ty)?)).collect::<syn::Result<_>>()?,
            ),
            Type::Path(syn::TypePath { qself: None, path, .. }) => {
                if let Some(index) = variables.iter().position(|variable| path.is_ident(variable)) {
                    return Ok(Self::Variable(index));
                }
                let last = path
                    .segments
                    .last()
                    .map(|last| (last.ident.to_string(), type_arguments(last).unwrap_or_default()));
                match last.as_ref().map(|(name, arguments)| (name.as_str(), &arguments[..])) {
                    Some(("Susp", [value])) if inside == Position::ToHandler => {
                        Self::Computation(Box::new(Self::of(value, variables, Position::Value)?))
                    }
                    Some(("Susp", [_])) => {
                        let message = "a sub-computation goes only from the caller to the handler; \
                                       for a suspension as a value, write its lifetime and row: `Susp<'static, T, Row![…]>`";
                        return Err(Error::new_spanned(ty, message));
                    }
                    Some(("Option", [item])) => Self::Option(unapplied(path), part(item)?),
                    Some(("Vec", [item])) => Self::Vec(unapplied(path), part(item)?),
                    Some(("Result", [value, error])) => {
                        Self::Result(unapplied(path), part(value)?, part(error)?)
                    }
                    _ => return Self::plain(ty, variables),
                }
            }
            _ => return Self::plain(ty, variables),
        };
        Ok(
            if shape.parts().into_iter().all(Self::is_plain)
                && !matches!(shape, Self::Computation(_))
            {
                Self::Plain(Box::new(ty.clone()))
            } else {
                shape
            },
        )
    }

    fn plain(ty: &Type, variables: &[Ident]) -> syn::Result<Self> {
        if let Some(variable) = variables.iter().find(|variable| is_mentioned(ty, variable)) {
            let name = match bare(ty) {
                Type::Path(named) => named.path.segments.last().map(|last| last.ident.to_string()),
                _ => None,
            };
            let cure = match name.as_deref() {
                Some("Susp") => "a sub-computation is written `Susp<T>`, with no lifetime or row",
                Some("Result") => "spell both of its types, as in `Result<T, io::Error>`",
                _ => {
                    "use it bare, or inside `Susp<…>`, closures, tuples, `Option`, `Result` and \
                      `Vec` under those names, or make it a parameter of the effect"
                }
            };
            let message = format!(
                "the type parameter `{variable}` cannot stand inside `{}`; {cure}",
                display(ty).replace("'arg", "'_")
            );
            return Err(Error::new_spanned(ty, message));
        }
        if contains_ident(ty.to_token_stream(), "impl") {
            return Err(Error::new_spanned(
                ty,
                "`impl` can only be a whole argument; use `dyn` here",
            ));
        }
        Ok(Self::Plain(Box::new(ty.clone())))
    }

    fn closure(
        opaque: &syn::TypeImplTrait,
        variables: &[Ident],
        position: Position,
    ) -> syn::Result<Self> {
        let (mut call, mut other_bounds) = (None, Vec::new());
        for bound in &opaque.bounds {
            if let TypeParamBound::Trait(named) = bound
                && let Some(last) = named.path.segments.last()
                && let PathArguments::Parenthesized(signature) = &last.arguments
                && ["Fn", "FnMut", "FnOnce"].iter().any(|kind| last.ident == kind)
                && named.lifetimes.is_none()
            {
                call = Some((last.ident.clone(), signature));
            } else {
                other_bounds.push(bound.to_token_stream());
            }
        }
        let Some((kind, signature)) = call.filter(|_| position == Position::Argument) else {
            let message = "`impl` can only be a whole argument that is an `Fn(…)`, `FnMut(…)` or `FnOnce(…)`; \
                           use a `&dyn Trait` or a `Box<dyn Trait>` here";
            return Err(Error::new_spanned(opaque, message));
        };
        let inputs = signature
            .inputs
            .iter()
            .map(|input| Self::of(&input.ty, variables, Position::FromHandler));
        let inputs = inputs.collect::<syn::Result<_>>()?;
        let output = match &signature.output {
            ReturnType::Default => Self::Plain(Box::new(syn::parse_quote!(()))),
            ReturnType::Type(_, ty) => Self::of(ty, variables, Position::ToHandler)?,
        };
        Ok(Self::Closure(Box::new(Closure { kind, inputs, output, other_bounds })))
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Plain(_) | Self::Never | Self::Variable(_) => Vec::new(),
            Self::Computation(part) | Self::Option(_, part) | Self::Vec(_, part) => vec![part],
            Self::Result(_, value, error) => vec![value, error],
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Closure(closure) => closure.inputs.iter().chain([&closure.output]).collect(),
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Self::Plain(_) | Self::Never)
    }

    pub(super) fn has_computation(&self) -> bool {
        matches!(self, Self::Computation(_)) || self.parts().into_iter().any(Self::has_computation)
    }

    /// Spells the type. `special` spells variables, computations and closures.
    pub(super) fn spell(
        &self,
        private: &Private,
        special: &mut dyn FnMut(&Self) -> TokenStream,
    ) -> TokenStream {
        let parts = |special: &mut dyn FnMut(&Self) -> TokenStream| -> Vec<_> {
            self.parts().into_iter().map(|part| part.spell(private, special)).collect()
        };
        let container = match self {
            Self::Plain(ty) => return ty.to_token_stream(),
            Self::Never => return quote!(#private::Never),
            Self::Variable(_) | Self::Computation(_) | Self::Closure(_) => return special(self),
            Self::Tuple(_) => {
                let parts = parts(special);
                return quote!((#(#parts,)*));
            }
            Self::Option(path, _) | Self::Result(path, ..) | Self::Vec(path, _) => path,
        };
        let parts = parts(special);
        quote!(#container<#(#parts),*>)
    }

    /// Converts `value`. `special` converts variables, computations and closures.
    pub(super) fn convert(
        &self,
        value: TokenStream,
        special: &dyn Fn(&Self, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let item = local("item");
        let each = |shape: &Self| {
            let converted = shape.convert(item.to_token_stream(), special);
            quote!(move |#item| #converted)
        };
        match self {
            Self::Plain(_) | Self::Never => value,
            Self::Variable(_) | Self::Computation(_) | Self::Closure(_) => special(self, value),
            Self::Tuple(parts) => {
                let names: Vec<_> =
                    (0..parts.len()).map(|index| local(&format!("part{index}"))).collect();
                let parts = parts
                    .iter()
                    .zip(&names)
                    .map(|(part, name)| part.convert(name.to_token_stream(), special));
                quote!(match #value { (#(#names,)*) => (#(#parts,)*) })
            }
            Self::Option(_, part) => {
                let each = each(part);
                quote!(::core::option::Option::map(#value, #each))
            }
            Self::Result(_, ok, error) => {
                let (ok, error) = (each(ok), each(error));
                quote!(::core::result::Result::map(#value, #ok).map_err(#error))
            }
            Self::Vec(path, part) => {
                let each = each(part);
                quote!(::core::iter::Iterator::collect::<#path<_>>(
                    ::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#value), #each)
                ))
            }
        }
    }
}
