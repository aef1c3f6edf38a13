//! Where an operation's types hold type parameters, sub-computations and closures.

use super::containers::{map_option, map_result, map_vec};
use super::variables::{CURE, Variable, call_signature};
use crate::generics::bare;
use crate::names::{Private, local};
use crate::tokens::{contains_ident, display, is_mentioned};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, GenericArgument, Lifetime, Path, PathArguments, ReturnType, Token, Type};

const MISPLACED: &str = "only the caller's arguments can be an `impl Trait`, and a closure is a whole \
                         argument; use a `&dyn Trait` or a `Box<dyn Trait>` here";

pub(super) enum Shape {
    /// A type that is the same for the caller and the handler.
    Plain(Box<Type>),
    Never,
    /// The operation's type parameter of this number.
    Variable(usize),
    /// A reference to one.
    Reference(Reference),
    /// `Susp<T>`.
    Computation(Box<Shape>),
    Tuple(Vec<Shape>),
    /// These three have their path as it is written, so that the user's import of it is used.
    Option(Path, Box<Shape>),
    Result(Path, Box<Shape>, Box<Shape>),
    Vec(Path, Box<Shape>),
    Closure(Box<Closure>),
}

pub(super) struct Reference {
    pub variable: usize,
    pub mutability: Option<Token![mut]>,
    /// The operation's lifetime, or none for a closure's argument that is lent for one call.
    pub lifetime: Option<Lifetime>,
}

/// The operation's parameters.
#[derive(Clone, Copy)]
pub(super) struct Parameters<'a> {
    pub variables: &'a [Variable],
    pub lifetime: &'a Lifetime,
}

impl Parameters<'_> {
    fn position(self, ty: &Type) -> Option<usize> {
        let Type::Path(syn::TypePath { qself: None, path, .. }) = bare(ty) else { return None };
        self.variables.iter().position(|variable| path.is_ident(&variable.name))
    }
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
    pub(super) fn of(ty: &Type, parameters: Parameters, position: Position) -> syn::Result<Self> {
        if let Some(index) = parameters.position(ty) {
            return Ok(Self::Variable(index));
        }
        let inside = if position == Position::Argument { Position::ToHandler } else { position };
        let part = |ty| Self::of(ty, parameters, inside).map(Box::new);
        let shape = match bare(ty) {
            Type::ImplTrait(opaque) => return Self::closure(opaque, parameters, position),
            Type::Reference(reference)
                if let Some(variable) = parameters.position(&reference.elem) =>
            {
                let lifetime = reference.lifetime.clone().filter(|named| named.ident != "_");
                if lifetime
                    .as_ref()
                    .map_or(position != Position::FromHandler, |named| named != parameters.lifetime)
                {
                    let message = "a reference to a type parameter has the operation's lifetime, \
                                   unless it is a closure's argument; declare one, as in `fn op<'a, A>(value: &'a A)`";
                    return Err(Error::new_spanned(ty, message));
                }
                Self::Reference(Reference { variable, mutability: reference.mutability, lifetime })
            }
            Type::Tuple(tuple) => Self::Tuple(
                tuple.elems.iter().map(|ty| Ok(*part(ty)?)).collect::<syn::Result<_>>()?,
            ),
            Type::Path(syn::TypePath { qself: None, path, .. }) => {
                let last = path
                    .segments
                    .last()
                    .map(|last| (last.ident.to_string(), type_arguments(last).unwrap_or_default()));
                match last.as_ref().map(|(name, arguments)| (name.as_str(), &arguments[..])) {
                    Some(("Susp", [value])) if inside == Position::ToHandler => {
                        Self::Computation(Box::new(Self::of(value, parameters, Position::Value)?))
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
                    _ => return Self::plain(ty, parameters),
                }
            }
            _ => return Self::plain(ty, parameters),
        };
        Ok(
            if shape.parts().into_iter().all(Self::is_plain)
                && !matches!(shape, Self::Computation(_) | Self::Reference(_))
            {
                Self::Plain(Box::new(ty.clone()))
            } else {
                shape
            },
        )
    }

    fn plain(ty: &Type, parameters: Parameters) -> syn::Result<Self> {
        let mentioned = |variable: &&Variable| is_mentioned(ty, &variable.name);
        if let Some(variable) = parameters.variables.iter().find(mentioned) {
            let name = match bare(ty) {
                Type::Path(named) => named.path.segments.last().map(|last| last.ident.to_string()),
                _ => None,
            };
            let cure = match name.as_deref() {
                Some("Susp") => "a sub-computation is written `Susp<T>`, with no lifetime or row",
                Some("Result") => "spell both of its types, as in `Result<T, io::Error>`",
                _ => &format!(
                    "use it bare, behind `&` or `&mut`, or inside `Susp<…>`, closures, tuples, \
                     `Option`, `Result` and `Vec`; or {CURE}"
                ),
            };
            let (name, whole) = (variable.name.to_string(), display(ty).replace("'arg", "'_"));
            let message = match variable.anonymous.as_ref().map(display) {
                Some(written) => format!(
                    "`{written}` cannot stand inside `{}`; {cure}",
                    whole.replace(&name, &written)
                ),
                None => {
                    format!("the type parameter `{name}` cannot stand inside `{whole}`; {cure}")
                }
            };
            return Err(Error::new_spanned(ty, message));
        }
        if contains_ident(ty.to_token_stream(), "impl") {
            return Err(Error::new_spanned(ty, MISPLACED));
        }
        Ok(Self::Plain(Box::new(ty.clone())))
    }

    fn closure(
        opaque: &syn::TypeImplTrait,
        parameters: Parameters,
        position: Position,
    ) -> syn::Result<Self> {
        let (mut call, mut other_bounds) = (None, Vec::new());
        for bound in &opaque.bounds {
            match call_signature(bound) {
                Some((kind, signature)) => call = Some((kind.clone(), signature)),
                None => other_bounds.push(bound.to_token_stream()),
            }
        }
        let Some((kind, signature)) = call.filter(|_| position == Position::Argument) else {
            return Err(Error::new_spanned(opaque, MISPLACED));
        };
        let inputs = signature
            .inputs
            .iter()
            .map(|input| Self::of(&input.ty, parameters, Position::FromHandler));
        let inputs = inputs.collect::<syn::Result<_>>()?;
        let output = match &signature.output {
            ReturnType::Default => Self::Plain(Box::new(syn::parse_quote!(()))),
            ReturnType::Type(_, ty) => Self::of(ty, parameters, Position::ToHandler)?,
        };
        Ok(Self::Closure(Box::new(Closure { kind, inputs, output, other_bounds })))
    }

    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Plain(_) | Self::Never | Self::Variable(_) | Self::Reference(_) => Vec::new(),
            Self::Computation(part) | Self::Option(_, part) | Self::Vec(_, part) => vec![part],
            Self::Result(_, value, error) => vec![value, error],
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Closure(closure) => closure.inputs.iter().chain([&closure.output]).collect(),
        }
    }

    /// This shape and all within it.
    pub(super) fn all(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.parts().into_iter().flat_map(Self::all)).collect()
    }

    /// The type parameter that this is, or refers to.
    pub(super) fn variable(&self) -> Option<usize> {
        match self {
            Self::Variable(variable) | Self::Reference(Reference { variable, .. }) => {
                Some(*variable)
            }
            _ => None,
        }
    }

    /// Whether this argument brings the handler a value of the type parameter `variable`.
    pub(super) fn supplies(&self, variable: usize) -> bool {
        match self {
            Self::Closure(closure) => closure.output.supplies(variable),
            _ => {
                self.variable() == Some(variable)
                    || self.parts().iter().any(|part| part.supplies(variable))
            }
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Self::Plain(_) | Self::Never)
    }

    pub(super) fn has_computation(&self) -> bool {
        matches!(self, Self::Computation(_)) || self.parts().into_iter().any(Self::has_computation)
    }

    /// Spells the type. `special` spells variables, references, computations and closures.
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
            Self::Variable(_) | Self::Reference(_) | Self::Computation(_) | Self::Closure(_) => {
                return special(self);
            }
            Self::Tuple(_) => {
                let parts = parts(special);
                return quote!((#(#parts,)*));
            }
            Self::Option(path, _) | Self::Result(path, ..) | Self::Vec(path, _) => path,
        };
        let parts = parts(special);
        quote!(#container<#(#parts),*>)
    }

    /// Converts `value`. `special` converts variables, references, computations and closures.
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
            Self::Variable(_) | Self::Reference(_) | Self::Computation(_) | Self::Closure(_) => {
                special(self, value)
            }
            Self::Tuple(parts) => {
                let names: Vec<_> =
                    (0..parts.len()).map(|index| local(&format!("part{index}"))).collect();
                let parts = parts
                    .iter()
                    .zip(&names)
                    .map(|(part, name)| part.convert(name.to_token_stream(), special));
                quote!(match #value { (#(#names,)*) => (#(#parts,)*) })
            }
            Self::Option(path, part) => {
                let (map, each) = (map_option(path), each(part));
                quote!({ #map __hop_map(#value, #each) })
            }
            Self::Result(path, ok, error) => {
                let (map, ok, error) = (map_result(path), each(ok), each(error));
                quote!({ #map __hop_map(#value, #ok, #error) })
            }
            Self::Vec(path, part) => {
                let (map, each) = (map_vec(path), each(part));
                quote!({ #map __hop_map(#value, #each) })
            }
        }
    }
}
