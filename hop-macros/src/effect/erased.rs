//! The items of an operation that is polymorphic, or takes sub-computations or closures: a type for
//! its erased arguments, and for each mode the way into that type and out of it.

use super::context::{Call, Context, signature, unshown};
use super::parse::Operation;
use super::shape::Shape;
use super::spelling::{Caller, Speller};
use super::variables::{Lent, Variable};
use crate::generics::phantom;
use crate::mode::Mode;
use crate::names::{local, operation_id};
use crate::tokens::substitute;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

fn list<T: ToTokens>(items: impl DoubleEndedIterator<Item = T>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}

/// The types of a call.
struct Types {
    caller: Caller,
    /// The tuple of the arguments, and the lists of the type parameters and of the sub-computations.
    tuple: TokenStream,
    vars: TokenStream,
    subs: TokenStream,
    output: TokenStream,
}

pub(super) fn operation(context: &Context, operation: &Operation) -> (Call, TokenStream) {
    let Context { private, params, predicates, generics, .. } = context;
    let Operation { variables, lifetime, .. } = operation;
    let (speller, id) = (Speller { context, operation }, operation_id(&operation.name));
    let shapes = || operation.arguments.iter().map(|(_, shape)| shape);

    let declared: Vec<_> = variables.iter().map(Variable::declared).collect();
    let mut caller =
        Caller { params: declared.clone(), checked_params: declared, ..Caller::default() };
    let arguments: Vec<_> = shapes().map(|shape| speller.called(shape, &mut caller)).collect();
    let types = Types {
        output: speller.called(&operation.output, &mut caller),
        tuple: quote!((#(#arguments,)*)),
        vars: list(variables.iter().map(|variable| &variable.name)),
        subs: list(caller.computations.iter().map(|(name, _)| name)),
        caller,
    };

    let (holder, marker) = (holder_name(operation), phantom(generics));
    let fields = shapes().map(|shape| speller.erased(shape));
    let (held, erased_output) = (holder_type(speller, lifetime), speller.erased(&operation.output));
    let mut items: TokenStream =
        (0..variables.len()).filter_map(|index| speller.object_check(index)).collect();
    items.extend(signature(context, operation, &quote!(Erased), &held, &erased_output));
    items.extend((0..variables.len()).filter_map(|index| speller.joint_trait(index)));
    items.extend(quote! {
        #[allow(missing_debug_implementations, clippy::type_complexity)]
        pub struct #holder<#lifetime, 'site, #params __Mode>(
            (#(#fields,)*),
            ::core::marker::PhantomData<(&#lifetime (), &'site (), __Mode, #marker)>,
        ) where #predicates;
    });
    for mode in Mode::ALL {
        let (erasing, opening) = (erasing(speller, &types, mode), opening(speller, mode));
        items.extend(substitute(quote!(#erasing #opening), "__Mode", &mode.ty(private)));
    }

    let Types { caller, tuple, vars, subs, output } = types;
    let unshown = unshown(&id);
    // If a sub-computation is wrong, the type stays unknown and raises no more errors.
    let payload = caller.computations.iter().fold(
        quote!(#private::ErasedArgs<#tuple, #vars, #subs, #unshown>),
        |payload, (name, _)| quote!(#private::After<#name::Found, #payload>),
    );
    let names = operation.arguments.iter().map(|(name, _)| name);
    let body = quote!(#private::packed((#(#names,)*)));
    (Call { params: caller.checked_params, arguments, output, payload, body }, items)
}

fn holder_name(operation: &Operation) -> Ident {
    format_ident!("ArgumentsOf_{}", operation.name)
}

fn holder_type(speller: Speller, lifetime: &dyn ToTokens) -> TokenStream {
    let (holder, arguments) = (holder_name(speller.operation), &speller.context.arguments);
    quote!(#holder<#lifetime, 'site, #arguments __Mode>)
}

/// The function that opens the closure that is argument `index`.
fn opener_name(index: usize) -> Ident {
    format_ident!("open_argument{index}")
}

/// What `mode` asks of the caller's types.
fn mode_bounds(speller: Speller, caller: &Caller, mode: Mode) -> TokenStream {
    let (private, mut bounds) = (speller.context.private, TokenStream::new());
    if let Some(bound) = mode.bound() {
        for Variable { name, lent, .. } in &speller.operation.variables {
            bounds.extend(match lent {
                Some(Lent::AsObject) => continue,
                Some(Lent::Shared) if mode == Mode::Sendable => {
                    quote!(#name: #bound + ::core::marker::Sync,)
                }
                _ => quote!(#name: #bound,),
            });
        }
        bounds.extend(caller.closures.iter().map(|(name, _)| quote!(#name: #bound,)));
    }
    for (name, value) in &caller.computations {
        bounds.extend(
            quote!(#name: #private::Lower<__Mode>, for<'site> #value: #private::Fits<__Mode>,),
        );
    }
    bounds
}

fn erasing(speller: Speller, types: &Types, mode: Mode) -> TokenStream {
    let Speller { context: Context { private, this, params, predicates, .. }, operation } = speller;
    let Types { caller, tuple, vars, subs, output } = types;
    let (eraser, value, lifetime) = (local("eraser"), local("value"), &operation.lifetime);
    let (declared, arg) = if operation.borrows {
        (quote!(#lifetime,), lifetime.to_token_stream())
    } else {
        (quote!(), quote!('static))
    };
    let (id, holder, held) =
        (operation_id(&operation.name), holder_name(operation), holder_type(speller, &arg));

    let mut closures = caller.closures.iter();
    let erase = |(index, (name, shape)): (usize, &(Ident, Shape))| {
        let erased = speller.erase(shape, name.to_token_stream());
        let Shape::Closure(_) = shape else { return erased };
        let gives = closures.next().and_then(|(_, gives)| gives.as_ref());
        if !speller.may_pass(shape) {
            return erased;
        }
        let (open, site) = (
            opener_name(index),
            gives.map(|body| quote!(::<<#body as #private::Suspension>::Row>)),
        );
        quote!(#eraser.unopened(#name, <#held>::#open #site, move |#name| #erased))
    };
    let erased: Vec<_> = operation.arguments.iter().enumerate().map(erase).collect();
    let names = operation.arguments.iter().map(|(name, _)| name);
    let (erased_output, restored) = (
        speller.erased(&operation.output),
        speller.restore(&operation.output, value.to_token_stream()),
    );
    let (call_params, bounds) = (&caller.params, mode_bounds(speller, caller, mode));
    // SAFETY (of the expansion): `conversion` and `opening` keep to the list at the trait.
    quote! {
        #[doc(hidden)]
        unsafe impl<#declared #params #(#call_params),*> #private::Erase<#id, #tuple, #vars, #subs, #output, __Mode> for #this
        where #predicates #bounds
        {
            type Lifetime = &#arg ();

            #[inline(always)]
            fn erase<'site>((#(#names,)*): #tuple, #eraser: #private::Eraser<'site, #vars, __Mode>) -> #held
            where #tuple: 'site, #vars: 'site, #subs: 'site,
            {
                #holder((#(#erased,)*), ::core::marker::PhantomData)
            }

            #[inline(always)]
            fn restore<'site>(#value: #erased_output, #eraser: #private::Eraser<'site, #vars, __Mode>) -> #output
            where #vars: 'site,
            {
                #restored
            }
        }
    }
}

/// Each closure is opened by a function of its own, by which `erasing` knows its type.
fn opening(speller: Speller, mode: Mode) -> TokenStream {
    let Speller { context: Context { private, params, predicates, .. }, operation } = speller;
    let (opener, lifetime) = (local("opener"), &operation.lifetime);
    let (mut functions, mut types, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (name, shape)) in operation.arguments.iter().enumerate() {
        let (ty, value) =
            (speller.opened(shape, mode), speller.open(shape, name.to_token_stream()));
        if let Shape::Closure(_) = shape {
            let (function, erased) = (opener_name(index), speller.erased(shape));
            let site = shape.has_computation().then(|| quote!(__Site));
            let setup =
                site.as_ref().map(|site| quote!(let #opener = #private::Opener::<#site>::NEW;));
            functions.push(quote! {
                #[inline(always)]
                fn #function<#site>(#name: #erased) -> #ty { #setup #value }
            });
            values.push(quote!(Self::#function::<#site>(#name)));
        } else {
            values.push(value);
        }
        types.push(ty);
    }
    let (held, names) =
        (holder_type(speller, lifetime), operation.arguments.iter().map(|(name, _)| name));
    quote! {
        #[allow(dead_code, clippy::type_complexity, clippy::unused_unit)]
        impl<#lifetime, 'site, #params> #held where #predicates {
            #[inline(always)]
            pub fn open<__Site>(self, #opener: #private::Opener<__Site>) -> (#(#types,)*) {
                let (#(#names,)*) = self.0;
                (#(#values,)*)
            }

            #(#functions)*
        }
    }
}
