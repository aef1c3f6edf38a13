//! The three spellings of an erased operation's types. For `fn catch<A>(body: Susp<A>) -> A`:
//!
//! ```text
//! the caller's     body: C  where C: Suspension<Output = A>
//!   -- erase -->   Compact<'site, Opaque<'site, 0, M>, M>
//!   -- open -->    Susp<'site, Opaque<'site, 0, M>, Site, Nil, M>     the clause's
//! ```

use super::context::Context;
use super::parse::Operation;
use super::shape::{Closure, Reference, Shape};
use super::variables::{Lent, Variable};
use crate::mode::Mode;
use crate::tokens::is_mentioned;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

/// Spells the types of one operation. They may mention `'site`, `__Site` and `__Mode`.
#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub context: &'a Context<'a>,
    pub operation: &'a Operation,
}

/// The type parameters that the caller's spelling has for sub-computations and closures.
#[derive(Default)]
pub(super) struct Caller {
    /// Each parameter with its bounds.
    pub params: Vec<TokenStream>,
    /// The same for the operation's function, where a sub-computation's bound has a better message.
    pub checked_params: Vec<TokenStream>,
    /// Each sub-computation's type, and the erased type of its value.
    pub computations: Vec<(Ident, TokenStream)>,
    /// Each closure's type, and that of a sub-computation that it gives.
    pub closures: Vec<(Ident, Option<Ident>)>,
}

fn call_trait(
    closure: &Closure,
    kind: &Ident,
    spell: &mut dyn FnMut(&Shape) -> TokenStream,
) -> TokenStream {
    let inputs: Vec<_> = closure.inputs.iter().map(&mut *spell).collect();
    let output = spell(&closure.output);
    quote!(::core::ops::#kind(#(#inputs),*) -> #output)
}

impl<'a> Speller<'a> {
    pub(super) fn variable(self, index: usize) -> &'a Variable {
        &self.operation.variables[index]
    }

    /// The caller's spelling, whose new type parameters go to `caller`.
    pub(super) fn called(self, shape: &Shape, caller: &mut Caller) -> TokenStream {
        let private = self.context.private;
        shape.spell(private, &mut |shape| match shape {
            Shape::Variable(index) => self.variable(*index).name.to_token_stream(),
            Shape::Reference(Reference { variable, mutability, lifetime }) => {
                let name = &self.variable(*variable).name;
                quote!(&#lifetime #mutability #name)
            }
            Shape::Computation(value) => {
                let output = self.called(value, caller);
                let name = format_ident!("Body{}", caller.computations.len());
                caller.params.push(quote!(#name: #private::Suspension<Output = #output>));
                caller.checked_params.push(quote!(#name: #private::SuspensionOf<#output>));
                caller.computations.push((name.clone(), self.erased(value)));
                name.into_token_stream()
            }
            Shape::Closure(closure) => {
                let earlier = caller.computations.len();
                let call =
                    call_trait(closure, &closure.kind, &mut |part| self.called(part, caller));
                let (others, name) =
                    (&closure.other_bounds, format_ident!("Closure{}", caller.closures.len()));
                caller.params.push(quote!(#name: #(#others +)* #call));
                caller.checked_params.extend(caller.params.last().cloned());
                let gives = caller.computations.get(earlier).map(|(name, _)| name.clone());
                caller.closures.push((name.clone(), gives));
                name.into_token_stream()
            }
            _ => TokenStream::new(),
        })
    }

    /// The spelling that crosses from the call site to the handler.
    pub(super) fn erased(self, shape: &Shape) -> TokenStream {
        let private = self.context.private;
        shape.spell(private, &mut |shape| match shape {
            Shape::Variable(index) => self.hidden(*index),
            Shape::Reference(reference) => self.reference(reference),
            Shape::Computation(value) => {
                let value = self.erased(value);
                quote!(#private::Compact<'site, #value, __Mode>)
            }
            Shape::Closure(closure) => {
                let holder =
                    if closure.kind == "Fn" { quote!(SharedCallback) } else { quote!(Callback) };
                let object = self.closure_object(closure);
                quote!(#private::#holder<'site, #object, __Mode>)
            }
            _ => TokenStream::new(),
        })
    }

    /// The clause's spelling.
    pub(super) fn opened(self, shape: &Shape, mode: Mode) -> TokenStream {
        let private = self.context.private;
        shape.spell(private, &mut |shape| match shape {
            Shape::Computation(value) => {
                let value = self.erased(value);
                quote!(#private::Susp<'site, #value, __Site, #private::Nil, __Mode>)
            }
            Shape::Closure(closure) => {
                let bound = mode.bound().into_iter();
                let call = call_trait(closure, &closure.kind, &mut |part| self.opened(part, mode));
                quote!(impl #(#bound +)* #call)
            }
            _ => self.erased(shape),
        })
    }

    /// The trait object that a stored closure is called through. An `FnOnce` is wrapped in an `FnMut`.
    pub(super) fn closure_object(self, closure: &Closure) -> TokenStream {
        let kind = if closure.kind == "Fn" { format_ident!("Fn") } else { format_ident!("FnMut") };
        let call = call_trait(closure, &kind, &mut |part| self.erased(part));
        quote!(dyn 'site + #call)
    }

    fn hidden(self, index: usize) -> TokenStream {
        let (private, variable) = (self.context.private, self.variable(index));
        if variable.bounds.is_empty() {
            let index = Literal::usize_unsuffixed(index);
            return quote!(#private::Opaque<'site, #index, __Mode>);
        }
        let (object, is_clone, call) = (self.object(index), variable.is_clone(), self.mark(index));
        let (private, span) = (private.at(variable.span()), variable.span());
        quote_spanned!(span=> #private::Dynamic<#object, __Mode, #is_clone, #call>)
    }

    /// The type that ties the values of a type parameter with bounds to their call, or does not.
    pub(super) fn mark(self, index: usize) -> TokenStream {
        let (private, number) = (self.context.private, Literal::usize_unsuffixed(index));
        if self.variable(index).outlasts_call() {
            quote!(())
        } else {
            quote!(#private::OfCall<'site, #number>)
        }
    }

    fn reference(self, Reference { variable, mutability, lifetime }: &Reference) -> TokenStream {
        let (private, hidden) = (self.context.private, self.hidden(*variable));
        if self.variable(*variable).lent == Some(Lent::AsObject) {
            let object = self.object(*variable);
            return quote!(&'site #mutability (#object));
        }
        match (lifetime, mutability) {
            (None, _) => quote!(&#mutability #hidden),
            (Some(_), None) => quote!(#private::Lent<'site, #hidden, __Mode>),
            (Some(_), Some(_)) => quote!(#private::LentMut<'site, #hidden, __Mode>),
        }
    }

    /// The trait object of a type parameter's bounds.
    pub(super) fn object(self, index: usize) -> TokenStream {
        let (private, variable) = (self.context.private, self.variable(index));
        let principal = match variable.principals()[..] {
            [] if variable.is_static() => quote!(::core::any::Any),
            [] => quote!(#private::Unknown),
            [only] => only.to_token_stream(),
            _ => {
                let ((name, lifetime), arguments) =
                    (self.joint_name(index), &self.context.arguments);
                quote!(#name<#lifetime #arguments>)
            }
        };
        let lifetime = if variable.is_static() { quote!('static) } else { quote!('site) };
        let auto_traits = variable.auto_traits();
        quote_spanned!(variable.span()=> dyn #lifetime + #(#auto_traits +)* #principal)
    }

    /// The name of a [`joint_trait`](Self::joint_trait), and its lifetime parameter.
    fn joint_name(self, index: usize) -> (Ident, Option<TokenStream>) {
        let Operation { name, lifetime, .. } = self.operation;
        let borrows = is_mentioned(self.variable(index).declared(), &lifetime.ident);
        (format_ident!("BoundsOf_{}_{}", name, index), borrows.then(|| quote!(#lifetime,)))
    }

    /// Items that the compiler refuses if no trait object has a type parameter's bounds. Its message
    /// quotes their trait's name, so that name is the cure.
    pub(super) fn object_check(self, index: usize) -> Option<TokenStream> {
        let Context { params, predicates, arguments, .. } = self.context;
        let (variable, lifetime) = (self.variable(index), self.joint_name(index).1);
        let (bounds, span) = (variable.principals(), variable.span());
        let name = Ident::new("use_a_typed_function_over_a_raw_operation_as_this_bound", span);
        (!bounds.is_empty()).then(|| {
            quote_spanned! {span=>
                #[allow(dead_code)]
                const _: () = {
                    trait #name<#lifetime #params>: #(#bounds)+* where #predicates {}
                    fn check<#lifetime #params>(_: &dyn #name<#lifetime #arguments>) where #predicates {}
                };
            }
        })
    }

    /// One trait for several bounds, as a trait object has only one.
    pub(super) fn joint_trait(self, index: usize) -> Option<TokenStream> {
        let Context { params, predicates, arguments, .. } = self.context;
        let ((name, lifetime), bounds) =
            (self.joint_name(index), self.variable(index).principals());
        (bounds.len() > 1).then(|| {
            quote! {
                pub trait #name<#lifetime #params>: #(#bounds)+* where #predicates {}
                impl<#lifetime #params __Value: #(#bounds)+*> #name<#lifetime #arguments> for __Value
                where #predicates {}
            }
        })
    }
}
