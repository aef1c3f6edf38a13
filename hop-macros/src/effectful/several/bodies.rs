//! The body in each mode, as an `impl` or as a closure.

use super::prepare::add_bound;
use crate::effectful::arguments::Arguments;
use crate::effectful::body::Body;
use crate::effectful::signature::{self, hop};
use crate::generics::{argument, phantom};
use crate::inferred::{no_elision, pin_objects, plainly};
use crate::mode::Mode;
use crate::multi::{renamed_self, twin_marker};
use crate::names::local;
use crate::tokens::substitute;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{FnArg, GenericParam, Generics, ReceiverKind, Signature, Type, Visibility, parse_quote};

/// What the bodies share.
pub(super) struct Bodies<'a> {
    arguments: &'a Arguments,
    /// With the patterns as they are written, and `self` as an ordinary parameter.
    signature: Signature,
    /// The tuple of the arguments' types.
    pub tuple: TokenStream,
    pub output: Type,
}

impl<'a> Bodies<'a> {
    pub(super) fn new(arguments: &'a Arguments, signature: &Signature, mut output: Type) -> Self {
        // With a parameter for the mode, a body may spell these types on each side of a cast.
        let pin = |ty: &mut Type| {
            if arguments.mode_param.is_some() {
                pin_objects(ty)
            }
        };
        pin(&mut output);
        let (mut signature, mut types) = (signature.clone(), Vec::new());
        for input in &mut signature.inputs {
            if let FnArg::Receiver(receiver) = input {
                let (name, mutability) =
                    (renamed_self(receiver.self_token.span), receiver.mutability);
                let ty = match &receiver.kind {
                    ReceiverKind::Typed(_, ty) => ty.to_token_stream(),
                    ReceiverKind::Reference(and, lifetime, mutability) => {
                        quote!(#and #lifetime #mutability Self)
                    }
                    _ => quote!(Self),
                };
                *input = parse_quote!(#mutability #name: #ty);
            }
            if let FnArg::Typed(typed) = input {
                pin(&mut typed.ty);
                types.push(typed.ty.clone());
            }
        }
        Self { arguments, signature, tuple: quote!((#(#types,)*)), output }
    }

    /// `code` with `mode` for the type parameter that stands for it.
    fn in_mode(&self, code: TokenStream, mode: Mode) -> TokenStream {
        match &self.arguments.mode_param {
            Some(param) => substitute(code, &param.to_string(), &mode.ty(&self.arguments.private)),
            None => code,
        }
    }

    /// The parameter, and the result and block, of a function that starts `body` in `mode`. `row` is
    /// the signature's, as a value.
    fn start(&self, body: &Body, mode: Mode, row: &dyn ToTokens) -> (TokenStream, TokenStream) {
        let Self { arguments, tuple, output, .. } = self;
        let (private, hop) = (&arguments.private, hop());
        let prepared = signature::prepare(&mut self.signature.clone(), output, mode);
        let (names, mode_type) = (prepared.variables.clone(), mode.ty(private));
        let mut body = body.clone();
        if mode == Mode::Multi && arguments.modes.iter().any(|&other| other != mode) {
            let (marker, code) = (twin_marker(), body.tokens);
            body.tokens = quote!(#marker #code);
        }
        let code = body.suspension(prepared, arguments, mode);
        let rest = quote!(-> #private::Chain<#hop, #output, #mode_type> { #private::without_row(#row, { #code }) });
        (quote!((#(#names,)*): #tuple), rest)
    }

    /// The function's parameters but for the one that stands for the mode.
    fn generics(&self) -> Generics {
        let mut generics = self.signature.generics.clone();
        let is_mode = |param: &GenericParam| matches!(param, GenericParam::Type(ty) if Some(&ty.ident) == self.arguments.mode_param.as_ref());
        generics.params = generics.params.into_iter().filter(|param| !is_mode(param)).collect();
        generics
    }

    /// The parameters of the type that has the bodies.
    fn type_params(&self) -> Generics {
        let unbounded = |param: GenericParam| match param {
            GenericParam::Lifetime(_) => None,
            GenericParam::Type(syn::TypeParam { ident, .. }) => {
                let any = parse_quote!(T: ?::core::marker::Sized);
                Some(GenericParam::Type(syn::TypeParam { ident, ..any }))
            }
            constant @ GenericParam::Const(_) => Some(constant),
        };
        let params = self.generics().params.into_iter().filter_map(unbounded).collect();
        Generics { params, ..Generics::default() }
    }

    /// That type, and its declaration.
    pub(super) fn as_type(
        &self,
        name: &Ident,
        visibility: &Visibility,
    ) -> (TokenStream, TokenStream) {
        let generics = self.type_params();
        let (params, marker) = (&generics.params, phantom(&generics));
        let (names, private) = (params.iter().map(argument), &self.arguments.private);
        let row = self.arguments.row.ty(private);
        let declaration = quote! {
            #[doc(hidden)]
            #[allow(non_camel_case_types, missing_debug_implementations, dead_code, unreachable_pub)]
            #visibility struct #name<__Row, #params> { row: #private::Declared<__Row>, types: #marker }
        };
        (quote!(#name<#row, #(#names),*>), declaration)
    }

    /// What the type `ty`, named `name`, implements. This goes into the function, under its attributes.
    pub(super) fn as_impls(&self, name: &Ident, ty: &TokenStream, body: &Body) -> TokenStream {
        let Self { arguments, tuple, output, .. } = self;
        let (private, hop, params) = (&arguments.private, hop(), self.type_params().params);
        let bodies = arguments.modes.iter().map(|&mode| {
            let mut generics = self.generics();
            add_bound(&mut generics, arguments, mode);
            let (declared, _, where_clause) = generics.split_for_impl();
            let (mode_type, (parameter, rest)) = (mode.ty(private), self.start(body, mode, &quote!(self.row)));
            let implementation = quote! {
                impl #declared #private::Body<#hop, #mode_type, #tuple, #output> for #ty #where_clause {
                    #[inline]
                    fn start(self, #parameter) #rest
                }
            };
            self.in_mode(implementation, mode)
        });
        let names = params.iter().map(argument);
        let ty = quote!(#name<__Row, #(#names),*>);
        let others = [
            quote!(::core::marker::Copy for #ty {}),
            quote!(::core::clone::Clone for #ty { fn clone(&self) -> Self { *self } }),
            quote!(::core::default::Default for #ty {
                fn default() -> Self { Self { row: ::core::marker::PhantomData, types: ::core::marker::PhantomData } }
            }),
        ];
        let others = others.map(|rest| quote!(#[automatically_derived] impl<__Row, #params> #rest));
        bodies.chain(others).map(|item| quote!(#[allow(non_local_definitions)] #item)).collect()
    }

    /// The call, whose arguments are the tuple `names`.
    pub(super) fn as_closures(&self, body: &Body, names: &TokenStream) -> TokenStream {
        let Arguments { modes, mode_param, private, .. } = self.arguments;
        // In a closure, the row need not outlive the bodies that capture it.
        let source = local("row");
        let (declare, row) =
            (quote!(let #source = || ::core::marker::PhantomData;), quote!(#source()));
        let closure = |bodies: &Self, mode| {
            let (parameter, rest) = bodies.start(body, mode, &row);
            quote!(move |#parameter| #rest)
        };
        let Some(param) = mode_param else {
            let closures = Mode::ALL
                .map(|mode| if modes.contains(&mode) { closure(self, mode) } else { quote!(()) });
            return quote!(#declare #private::modal(#row, #names, #private::Bodies(#(#closures),*)));
        };
        let cast = Self {
            arguments: self.arguments,
            signature: self.signature.clone(),
            tuple: plainly(self.tuple.clone(), private),
            output: Type::Verbatim(plainly(self.output.to_token_stream(), private)),
        };
        let (Self { tuple, output, .. }, hop) = (&cast, hop());
        let (left, chain, permit) = (local("arguments"), local("chain"), local("if_mode"));
        let attempts = modes.iter().map(|&mode| {
            let (closure, mode) = (closure(&cast, mode), mode.ty(private));
            let closure = quote!({ #[allow(dead_code)] type #param = #mode; #closure });
            // SAFETY (of the expansion): the closure's types are these, with the parameter shadowed.
            quote! {
                let #permit = unsafe { #private::IfMode::<#param, #mode>::new() };
                let #left = match #permit.call::<#tuple, _, #private::Chain<#hop, #output, #param>, _>(#left, #closure) {
                    ::core::result::Result::Ok(#chain) => return #private::with_row(#row, #chain),
                    ::core::result::Result::Err(#left) => #left,
                };
            }
        });
        let spelled = no_elision([tuple, &output.to_token_stream()]);
        quote!(#spelled #declare let #left = #names; #(#attempts)* ::core::unreachable!("the function lists its mode"))
    }
}
