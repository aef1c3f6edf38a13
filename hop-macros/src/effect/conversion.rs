//! The code that takes a value from one [spelling](super::spelling) to the next.
//!
//! A method that borrows its receiver is called by its path, as one of a user's trait could come first.

use super::shape::{Closure, Reference, Shape};
use super::spelling::Speller;
use super::variables::Lent;
use crate::names::local;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

fn input_names(closure: &Closure) -> Vec<Ident> {
    (0..closure.inputs.len()).map(|index| local(&format!("input{index}"))).collect()
}

impl Speller<'_> {
    /// Whether `shape` may be left as it is, when a clause passes on what it was given.
    pub(super) fn may_pass(self, shape: &Shape) -> bool {
        let mut variables = shape.all().into_iter().filter_map(Shape::variable);
        variables.all(|index| !self.variable(index).traits_may_borrow(self.context.generics))
    }

    /// The runtime's `Variable` for a type parameter.
    fn converter(self, index: usize) -> TokenStream {
        let (private, variable) = (self.context.private, self.variable(index));
        let (eraser, item, number) =
            (local("eraser"), local("item"), Literal::usize_unsuffixed(index));
        if variable.bounds.is_empty() {
            return quote!(#eraser.opaque::<#number>());
        }
        let (object, is_clone, call) = (self.object(index), variable.is_clone(), self.mark(index));
        let cloning = if is_clone { quote!(#private::Multi) } else { quote!(__Mode) };
        let may_pass = self.may_pass(&Shape::Variable(index));
        quote!(#eraser.dynamic::<#number, #object, #is_clone, #call, #cloning>(|#item| #item, #may_pass))
    }

    /// From the erased spelling to the caller's.
    pub(super) fn restore(self, shape: &Shape, value: TokenStream) -> TokenStream {
        shape.convert(value, &|shape, value| {
            let method = match shape {
                Shape::Reference(Reference { lifetime, mutability, .. }) => {
                    match (lifetime, mutability) {
                        (None, None) => quote!(restore_ref),
                        (None, Some(_)) => quote!(restore_mut),
                        (Some(_), None) => quote!(restore_lent),
                        (Some(_), Some(_)) => quote!(restore_lent_mut),
                    }
                }
                _ => quote!(restore),
            };
            let converter = shape.variable().map(|index| self.converter(index));
            quote!(#converter.#method(#value))
        })
    }

    /// From the caller's spelling to the erased one.
    pub(super) fn erase(self, shape: &Shape, value: TokenStream) -> TokenStream {
        let (eraser, item) = (local("eraser"), local("item"));
        shape.convert(value, &|shape, value| match shape {
            Shape::Variable(index) => {
                let converter = self.converter(*index);
                quote!(#converter.hide(#value))
            }
            Shape::Reference(to) if self.variable(to.variable).lent == Some(Lent::AsObject) => {
                let object = self.erased(shape);
                quote!(::core::convert::identity::<#object>(#value))
            }
            Shape::Reference(Reference { variable, mutability, .. }) => {
                let method = if mutability.is_some() { quote!(lend_mut) } else { quote!(lend) };
                let converter = self.converter(*variable);
                quote!(#converter.#method(#value))
            }
            Shape::Computation(output) if output.is_plain() => quote!(#eraser.computation(#value)),
            Shape::Computation(output) => {
                let (erased, may_pass) =
                    (self.erase(output, item.to_token_stream()), self.may_pass(output));
                quote!(#eraser.computation_with(#value, #may_pass, move |#item| #erased))
            }
            Shape::Closure(closure) => self.erase_closure(closure, value),
            _ => value,
        })
    }

    fn erase_closure(self, closure: &Closure, value: TokenStream) -> TokenStream {
        let (eraser, item, callee) = (local("eraser"), local("item"), local("callee"));
        let (names, object) = (input_names(closure), self.closure_object(closure));
        let types = closure.inputs.iter().map(|input| self.erased(input));
        let restore = |(input, name): (_, &Ident)| self.restore(input, name.to_token_stream());
        let inputs = closure.inputs.iter().zip(&names).map(restore);
        let (stored, called) = if closure.kind == "FnOnce" {
            let once = quote!(::core::option::Option::take(&mut #callee).expect("the clause sees an `FnOnce`"));
            (quote!(::core::option::Option::Some(#value)), once)
        } else {
            (value, callee.to_token_stream())
        };
        let result = self.erase(&closure.output, quote!(#called(#(#inputs),*)));
        let store = if closure.kind == "Fn" { quote!(shared_callback) } else { quote!(callback) };
        quote!({
            #[allow(unused_mut)]
            let mut #callee = #stored;
            #eraser.#store::<_, #object>(move |#(#names: #types),*| #result, |#item| #item)
        })
    }

    /// From the erased spelling to the clause's. A closure holds nothing but its callback, and has
    /// no room for more: the opener takes none.
    pub(super) fn open(self, shape: &Shape, value: TokenStream) -> TokenStream {
        let (opener, callee) = (local("opener"), local("callee"));
        shape.convert(value, &|shape, value| match shape {
            Shape::Computation(_) => quote!(#opener.computation(#value)),
            Shape::Closure(closure) => {
                let names = input_names(closure);
                let types = closure.inputs.iter().map(|input| self.erased(input));
                let private = self.context.private;
                let object = if closure.kind == "Fn" {
                    quote!(#private::SharedCallback::get(&#callee))
                } else {
                    quote!(#private::Callback::get(&mut #callee))
                };
                let result = self.open(&closure.output, quote!(#object(#(#names),*)));
                quote!({
                    #[allow(unused_mut)]
                    let mut #callee = #value;
                    move |#(#names: #types),*| #result
                })
            }
            _ => value,
        })
    }
}
