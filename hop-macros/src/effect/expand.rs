//! The items of an effect.
//!
//! ```text
//! State<S> { fn put(value: S); }   =>   struct State<S>;
//!                                       impl<S> State<S> { fn put(value: S) -> Op<State<S>, (), _> }
//!                                       fn put<S>(value: S) -> Op<State<S>, (), _>
//!                                       impl<S> Operation<hash("put")> for State<S> { … }
//! ```

use super::context::{Call, Context, signature, unshown};
use super::erased;
use super::parse::{Effect, Operation};
use super::shape::Shape;
use crate::attributes::conditions;
use crate::generics::{argument, lifetimes, phantom};
use crate::names::{Private, operation_id};
use crate::tokens::substitute;
use crate::written;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, GenericParam};

fn without_default(param: &GenericParam) -> (GenericParam, Option<TokenStream>) {
    let mut param = param.clone();
    let default = match &mut param {
        GenericParam::Type(ty) => ty.default.take().map(|(_, default)| default.into_token_stream()),
        GenericParam::Const(value) => {
            value.default.take().map(|(_, default)| default.into_token_stream())
        }
        GenericParam::Lifetime(_) => None,
    };
    (param, default)
}

pub(super) fn effect(private: &Private, effect: &Effect) -> TokenStream {
    let Effect { attributes, visibility, name, generics, operations, .. } = effect;
    let arguments = generics.split_for_impl().1;
    let params = generics.params.iter().map(|param| without_default(param).0);
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let names = generics.params.iter().map(argument);
    let context = Context {
        private,
        this: quote!(#name #arguments),
        params: quote!(#(#params,)*),
        arguments: quote!(#(#names,)*),
        predicates: quote!(#(#predicates,)*),
        generics,
    };
    let Context { this, params, predicates, .. } = &context;

    let (conditions, marker) = (conditions(attributes), phantom(generics));
    let (mut methods, mut functions, mut hidden) = (Vec::new(), Vec::new(), Vec::new());
    for operation in operations {
        let (call, items) = if operation.is_erased() {
            erased::operation(&context, operation)
        } else {
            plain(&context, operation)
        };
        let (method, function) = entry_points(&context, effect, operation, &call);
        methods.push(method);
        functions.push(function);
        hidden.extend([items, clause_checks(&context, effect, operation)]);
    }
    let ids = operations.iter().map(|operation| operation_id(&operation.name));
    let covered = operations.iter().map(|operation| format_ident!("ClauseFor_{}", operation.name));
    // Without it, the machine would not tell two instances apart that differ in a lifetime.
    let may_borrow = effect.may_borrow.then(|| {
        quote!(
            const MAY_BORROW: ::core::primitive::bool = true;
        )
    });
    let address = generics.params.is_empty().then(|| {
        quote! {
            const ADDRESS: #private::Address<Self> = {
                static __RESIDENT: #private::Resident<#this> = #private::Resident::NEW;
                __RESIDENT.address()
            };
        }
    });
    let borrows = effect.may_borrow.then(
        || quote!(#[doc(hidden)] impl<#params> #private::Borrows for #this where #predicates {}),
    );
    let first_order = (!operations.iter().any(Operation::takes_computations))
        .then(|| quote!(impl<#params> #private::FirstOrder for #this where #predicates {}));
    quote! {
        #(#attributes)*
        #[allow(dead_code, missing_debug_implementations, missing_copy_implementations)]
        #visibility struct #name #generics where #predicates {
            effect: #marker,
        }

        #conditions
        impl<#params> #this where #predicates {
            #(#methods)*
        }

        #(#conditions #functions)*

        #conditions
        #[allow(non_camel_case_types, private_interfaces, private_bounds, unreachable_pub, unnameable_types)]
        const _: () = {
            impl<#params> #private::Effect for #this where #predicates {
                const OPERATIONS: &'static [::core::primitive::u64] = &[#(#ids),*];
                #may_borrow
                #address
            }
            #[doc(hidden)]
            impl<#params __Clauses: #(#covered+)*> #private::CoveredBy<__Clauses> for #this where #predicates {}
            #first_order
            #borrows
            #(#hidden)*
        };
    }
}

/// The operation's attributes, with its declaration among its documentation.
fn documented(effect: &Effect, operation: &Operation) -> Vec<Attribute> {
    let declaration = operation.written.join("\n");
    let declaration = format!("{};", declaration.trim_end_matches(','));
    let mut lines = vec![format!("effect! {{ {} {{", effect.written)];
    lines.extend(declaration.lines().map(|line| format!("    {line}")));
    lines.push("} }".into());
    let mut attributes = operation.attributes.clone();
    written::document(&mut attributes, &lines);
    attributes
}

/// The associated function, and the free one, which leaves defaulted parameters at their defaults.
fn entry_points(
    context: &Context,
    effect: &Effect,
    operation: &Operation,
    call: &Call,
) -> (TokenStream, TokenStream) {
    let Context { private, this, predicates, generics, .. } = context;
    let Call { params, arguments, output, payload, body } = call;
    let Operation { name, lifetime, borrows, .. } = operation;
    let attributes = documented(effect, operation);
    let (visibility, lifetime) = (&effect.visibility, borrows.then(|| quote!(#lifetime,)));
    let (mut inputs, mut supplied) = (Vec::new(), Vec::new());
    for (((name, _), ty), value) in
        operation.arguments.iter().zip(arguments).zip(&operation.implicit)
    {
        match value {
            Some(value) => supplied.push(quote!(let #name: #ty = #value;)),
            None => inputs.push(quote!(#name: #ty)),
        }
    }
    let (bounds, body) = (&operation.caller_bounds, quote!(#(#supplied)* #body));
    let rest = quote!((#(#inputs),*) -> #private::Op<#this, #output, #payload> where #(#bounds,)*);
    let heading = quote!(#(#attributes)* #[cfg_attr(not(debug_assertions), inline(always))] #[allow(dead_code, clippy::type_complexity, clippy::self_named_constructors, clippy::multiple_bound_locations)] #visibility fn #name);
    let method = quote!(#heading<#lifetime #(#params),*> #rest { #body });

    let mut free = Vec::new();
    let mut defaults = Vec::new();
    for param in &generics.params {
        match without_default(param) {
            (
                GenericParam::Type(syn::TypeParam { ident, .. })
                | GenericParam::Const(syn::ConstParam { ident, .. }),
                Some(default),
            ) => {
                defaults.push((ident.to_string(), default));
            }
            (param, _) => free.push(param),
        }
    }
    let function = quote!(<#lifetime #(#free,)* #(#params),*> #rest #predicates { #body });
    let function = defaults
        .iter()
        .rfold(function, |function, (name, default)| substitute(function, name, default));
    (method, quote!(#heading #function))
}

fn plain(context: &Context, operation: &Operation) -> (Call, TokenStream) {
    let Context { private, this, .. } = context;
    let id = operation_id(&operation.name);
    let spell = |shape: &Shape| shape.spell(private, &mut |_| TokenStream::new());
    let arguments: Vec<_> = operation.arguments.iter().map(|(_, shape)| spell(shape)).collect();
    let (names, output) =
        (operation.arguments.iter().map(|(name, _)| name), spell(&operation.output));
    let (tuple, unshown) = (quote!((#(#arguments,)*)), unshown(&id));
    let held = quote!(#private::Arguments<#tuple>);
    let form = if operation.borrows { quote!(Borrowed) } else { quote!(Owned) };
    let signature = signature(context, operation, &form, &held, &output);
    let call = Call {
        params: Vec::new(),
        payload: quote!(#private::Args<#tuple, #unshown>),
        body: quote!(#private::plain::<#this, #id>(#private::Arguments((#(#names,)*)))),
        arguments,
        output,
    };
    (call, signature)
}

/// The traits that refuse a handler whose clause for this operation is missing or misshapen.
fn clause_checks(context: &Context, effect: &Effect, operation: &Operation) -> TokenStream {
    let Context { private, this, params, predicates, .. } = context;
    let (id, name, count) =
        (operation_id(&operation.name), operation.name.unraw(), operation.arguments.len());
    let patterns: Vec<_> = operation.arguments.iter().map(|(name, _)| name.to_string()).collect();
    let clause = format!("`{name}({}), k => …`", patterns.join(", "));
    let (covered, arity) = (format_ident!("ClauseFor_{}", name), format_ident!("ArityOf_{}", name));
    let missing = format!("this handler of `{}` has no clause for `{name}`", effect.name);
    let (add, write) = (format!("add {clause}"), format!("write {clause}"));
    let takes = format!("`{name}` takes {count} argument{}", if count == 1 { "" } else { "s" });
    let count = Literal::usize_unsuffixed(count);

    let is_owned = |shape: &Shape| {
        shape.all().into_iter().all(|part| match part {
            Shape::Plain(ty) => !lifetimes(ty).contains(&operation.lifetime),
            Shape::Variable(index) => operation.variables[*index].outlasts_call(),
            Shape::Tuple(_) | Shape::Option(..) | Shape::Result(..) | Shape::Vec(..) => true,
            Shape::Never | Shape::Reference(_) | Shape::Computation(_) | Shape::Closure(_) => false,
        })
    };
    let owned = operation.arguments.iter().enumerate().filter(|(_, (_, shape))| is_owned(shape));
    let owned = owned.map(|(index, _)| Literal::usize_unsuffixed(index));
    quote! {
        #[diagnostic::on_unimplemented(message = #missing, label = #add)]
        pub trait #covered {}
        #[diagnostic::do_not_recommend]
        impl<Clauses: #private::Covers<#id>> #covered for Clauses {}

        #[diagnostic::on_unimplemented(message = #takes, label = #write)]
        pub trait #arity { type Found; }
        #[diagnostic::do_not_recommend]
        impl #arity for #private::Count<#count> { type Found = (); }
        #[doc(hidden)]
        impl<#params __Count: #arity> #private::Takes<#id, __Count> for #this where #predicates {
            type Name = #private::After<__Count::Found, #private::Name<#id>>;
            const NAME: Self::Name = #private::Name;
        }

        #(#[doc(hidden)] impl<#params> #private::Outlasts<#id, #owned> for #this where #predicates {})*
    }
}
