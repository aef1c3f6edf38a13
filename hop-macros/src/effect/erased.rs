//! Operations that are polymorphic, or take sub-computations or closures.
//!
//! Their arguments have three spellings. For `fn catch<A>(body: Susp<A>) -> A`:
//!
//! ```text
//! the caller's     body: C  where C: Suspension<Output = A>
//!   -- erase -->   Chain<'site, Opaque<'site, 0, M>, M>
//!   -- open -->    Susp<'site, Opaque<'site, 0, M>, Site, Nil, M>     the clause's
//! ```

use super::context::{Call, Context, signature};
use super::parse::Operation;
use super::shape::{Closure, Shape};
use crate::generics::phantom;
use crate::mode::Mode;
use crate::names::{Private, local, operation_id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The caller's spelling, with a type parameter for each sub-computation and closure.
struct Caller<'a> {
    private: &'a Private,
    variables: &'a [Ident],
    /// Each parameter with its bounds.
    params: Vec<TokenStream>,
    /// The same for the operation's function, where a sub-computation's bound has a better message.
    checked_params: Vec<TokenStream>,
    /// Each sub-computation's type, and the erased type of its value in the mode `__Mode`.
    computations: Vec<(Ident, TokenStream)>,
    closures: Vec<Ident>,
}

impl Caller<'_> {
    fn spell(&mut self, shape: &Shape) -> TokenStream {
        let private = self.private;
        shape.spell(private, &mut |shape| match shape {
            Shape::Variable(index) => self.variables[*index].to_token_stream(),
            Shape::Computation(value) => {
                let (output, name) =
                    (self.spell(value), format_ident!("Body{}", self.computations.len()));
                self.params.push(quote!(#name: #private::Suspension<Output = #output>));
                self.checked_params.push(quote!(#name: #private::SuspensionOf<#output>));
                self.computations.push((name.clone(), erased(private, value)));
                name.into_token_stream()
            }
            Shape::Closure(closure) => {
                let call = call_trait(closure, &closure.kind, &mut |part| self.spell(part));
                let (others, name) =
                    (&closure.other_bounds, format_ident!("Closure{}", self.closures.len()));
                self.params.push(quote!(#name: #(#others +)* #call));
                self.checked_params.extend(self.params.last().cloned());
                self.closures.push(name.clone());
                name.into_token_stream()
            }
            _ => TokenStream::new(),
        })
    }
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

fn opaque(private: &Private, index: usize) -> TokenStream {
    let index = Literal::usize_unsuffixed(index);
    quote!(#private::Opaque<'site, #index, __Mode>)
}

/// The trait object that a stored closure is called through. An `FnOnce` is wrapped in an `FnMut`.
fn object(private: &Private, closure: &Closure) -> TokenStream {
    let kind = if closure.kind == "Fn" { format_ident!("Fn") } else { format_ident!("FnMut") };
    let call = call_trait(closure, &kind, &mut |part| erased(private, part));
    quote!(dyn 'site + #call)
}

/// The spelling that crosses from the call site to the handler.
fn erased(private: &Private, shape: &Shape) -> TokenStream {
    shape.spell(private, &mut |shape| match shape {
        Shape::Variable(index) => opaque(private, *index),
        Shape::Computation(value) => {
            let value = erased(private, value);
            quote!(#private::Chain<'site, #value, __Mode>)
        }
        Shape::Closure(closure) => {
            let holder =
                if closure.kind == "Fn" { quote!(SharedCallback) } else { quote!(Callback) };
            let object = object(private, closure);
            quote!(#private::#holder<'site, #object, __Mode>)
        }
        _ => TokenStream::new(),
    })
}

/// The clause's spelling.
fn opened(private: &Private, shape: &Shape, mode: Mode) -> TokenStream {
    shape.spell(private, &mut |shape| match shape {
        Shape::Variable(index) => opaque(private, *index),
        Shape::Computation(value) => {
            let value = erased(private, value);
            quote!(#private::Susp<'site, #value, __Site, #private::Nil, __Mode>)
        }
        Shape::Closure(closure) => {
            let (bound, call) = (
                mode.bound().into_iter(),
                call_trait(closure, &closure.kind, &mut |part| opened(private, part, mode)),
            );
            quote!(impl #(#bound +)* #call)
        }
        _ => TokenStream::new(),
    })
}

fn input_names(closure: &Closure) -> Vec<Ident> {
    (0..closure.inputs.len()).map(|index| local(&format!("input{index}"))).collect()
}

fn restore(shape: &Shape, value: TokenStream) -> TokenStream {
    let eraser = local("eraser");
    shape.convert(value, &|_, value| quote!(#eraser.restore(#value)))
}

fn erase(private: &Private, shape: &Shape, value: TokenStream) -> TokenStream {
    let (eraser, item, callee) = (local("eraser"), local("item"), local("callee"));
    shape.convert(value, &|shape, value| match shape {
        Shape::Variable(index) => {
            let index = Literal::usize_unsuffixed(*index);
            quote!(#eraser.erase::<#index>(#value))
        }
        Shape::Computation(output) if output.is_plain() => quote!(#eraser.computation(#value)),
        Shape::Computation(output) => {
            let erased = erase(private, output, item.to_token_stream());
            quote!(#eraser.computation_with(#value, move |#item| #erased))
        }
        Shape::Closure(closure) => {
            let (names, object) = (input_names(closure), object(private, closure));
            let types = closure.inputs.iter().map(|input| erased(private, input));
            let inputs = closure
                .inputs
                .iter()
                .zip(&names)
                .map(|(input, name)| restore(input, name.to_token_stream()));
            let (stored, called) = if closure.kind == "FnOnce" {
                let once = quote!(#callee.take().expect("the clause sees an `FnOnce`"));
                (quote!(::core::option::Option::Some(#value)), once)
            } else {
                (value, callee.to_token_stream())
            };
            let result = erase(private, &closure.output, quote!(#called(#(#inputs),*)));
            let store =
                if closure.kind == "Fn" { quote!(shared_callback) } else { quote!(callback) };
            quote!({
                #[allow(unused_mut)]
                let mut #callee = #stored;
                #eraser.#store::<_, #object>(move |#(#names: #types),*| #result, |#item| #item)
            })
        }
        _ => value,
    })
}

fn open(private: &Private, shape: &Shape, value: TokenStream) -> TokenStream {
    let (opener, callee) = (local("opener"), local("callee"));
    shape.convert(value, &|shape, value| match shape {
        Shape::Computation(_) => quote!(#opener.computation(#value)),
        Shape::Closure(closure) => {
            let (names, types) =
                (input_names(closure), closure.inputs.iter().map(|input| erased(private, input)));
            let result = open(private, &closure.output, quote!(#callee.get()(#(#names),*)));
            quote!({
                #[allow(unused_mut)]
                let mut #callee = #value;
                move |#(#names: #types),*| #result
            })
        }
        _ => value,
    })
}

fn list<T: ToTokens>(items: impl DoubleEndedIterator<Item = T>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}

pub(super) fn operation(context: &Context, operation: &Operation) -> (Call, TokenStream) {
    let Context { private, this, params, predicates, generics } = context;
    let Operation { variables, lifetime, borrows, .. } = operation;
    let id = operation_id(&operation.name);
    let shapes = || operation.arguments.iter().map(|(_, shape)| shape);
    let names: Vec<_> = operation.arguments.iter().map(|(name, _)| name).collect();

    let own_params: Vec<_> = variables.iter().map(ToTokens::to_token_stream).collect();
    let mut caller = Caller {
        private,
        variables,
        params: own_params.clone(),
        checked_params: own_params,
        computations: Vec::new(),
        closures: Vec::new(),
    };
    let arguments: Vec<_> = shapes().map(|shape| caller.spell(shape)).collect();
    let output = caller.spell(&operation.output);
    let (vars, subs) =
        (list(variables.iter()), list(caller.computations.iter().map(|(name, _)| name)));
    let tuple = quote!((#(#arguments,)*));

    let holder = format_ident!("ArgumentsOf_{}", operation.name);
    let effect_arguments = generics.params.iter().map(|param| match param {
        syn::GenericParam::Type(syn::TypeParam { ident, .. })
        | syn::GenericParam::Const(syn::ConstParam { ident, .. }) => ident.to_token_stream(),
        syn::GenericParam::Lifetime(named) => named.lifetime.to_token_stream(),
    });
    let effect_arguments = quote!(#(#effect_arguments,)*);
    let held = |arg: &dyn ToTokens| quote!(#holder<#arg, 'site, #effect_arguments __Mode>);
    let (fields, marker) = (shapes().map(|shape| erased(private, shape)), phantom(generics));
    let erased_output = erased(private, &operation.output);
    let mut items = signature(context, operation, &quote!(Erased), &held(lifetime), &erased_output);
    items.extend(quote! {
        #[allow(missing_debug_implementations, clippy::type_complexity)]
        pub struct #holder<#lifetime, 'site, #params __Mode>(
            (#(#fields,)*),
            ::core::marker::PhantomData<(&#lifetime (), &'site (), __Mode, #marker)>,
        ) where #predicates;
    });

    let (eraser, opener, value) = (local("eraser"), local("opener"), local("value"));
    let (declared, arg) = if *borrows {
        (quote!(#lifetime,), lifetime.to_token_stream())
    } else {
        (quote!(), quote!('static))
    };
    let values = |convert: fn(&Private, &Shape, TokenStream) -> TokenStream| {
        let converted = shapes()
            .zip(&names)
            .map(|(shape, name)| convert(private, shape, name.to_token_stream()));
        quote!((#(#converted,)*))
    };
    let (erased_values, opened_values) = (values(erase), values(open));
    let restored = restore(&operation.output, value.to_token_stream());
    let (call_params, held_by_call, held_by_clause) = (&caller.params, held(&arg), held(lifetime));
    for mode in Mode::ALL {
        let mut bounds = TokenStream::new();
        if let Some(bound) = mode.bound() {
            let held = variables.iter().chain(&caller.closures);
            bounds.extend(quote!(#(#held: #bound,)*));
        }
        for (name, value) in &caller.computations {
            bounds.extend(
                quote!(#name: #private::Lower<__Mode>, for<'site> #value: #private::Fits<__Mode>,),
            );
        }
        let opened_types = shapes().map(|shape| opened(private, shape, mode));
        let for_mode = quote! {
            impl<#declared #params #(#call_params),*> #private::Erase<#id, #tuple, #vars, #subs, #output, __Mode> for #this
            where #predicates #bounds
            {
                type Lifetime = &#arg ();

                #[inline(always)]
                fn erase<'site>((#(#names,)*): #tuple, #eraser: #private::Eraser<'site, #vars, __Mode>) -> #held_by_call
                where #tuple: 'site, #vars: 'site, #subs: 'site,
                {
                    #holder(#erased_values, ::core::marker::PhantomData)
                }

                #[inline(always)]
                fn restore<'site>(#value: #erased_output, #eraser: #private::Eraser<'site, #vars, __Mode>) -> #output
                where #vars: 'site,
                {
                    #restored
                }
            }

            impl<#lifetime, 'site, #params> #held_by_clause where #predicates {
                #[inline(always)]
                #[allow(dead_code, clippy::type_complexity)]
                pub fn open<__Site>(self, #opener: #private::Opener<__Site>) -> (#(#opened_types,)*) {
                    let (#(#names,)*) = self.0;
                    #opened_values
                }
            }
        };
        items.extend(crate::tokens::substitute(for_mode, "__Mode", &mode.ty(private)));
    }

    // If a sub-computation is wrong, the type stays unknown and raises no more errors.
    let payload = caller.computations.iter().fold(
        quote!(#private::Packed<#tuple, #vars, #subs, #id>),
        |payload, (name, _)| quote!(#private::After<#name::Found, #payload>),
    );
    let body = quote!(#private::packed((#(#names,)*)));
    (Call { params: caller.checked_params, arguments, output, payload, body }, items)
}
