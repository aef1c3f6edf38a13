//! Checking and adjusting a function, before its body is repeated for each mode.

use crate::attributes::conditions;
use crate::body::Code;
use crate::body::template::{block, block_expr, fill, into_statements, take};
use crate::effectful::arguments::Arguments;
use crate::effectful::body::Body;
use crate::effectful::instrument::rename_receiver;
use crate::effectful::signature::hop;
use crate::extent::Extent;
use crate::generics::{argument, fresh_lifetime, name_elided};
use crate::inferred::first_gap;
use crate::mode::Mode;
use crate::multi::rename_self;
use crate::names::{generated, local_at};
use crate::tokens::{contains_ident, display, is_mentioned, same};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, FnArg, GenericParam, Generics, Item, ReceiverKind, Signature, Stmt, Type, parse_quote,
};

pub(super) fn is_row(name: &Ident, arguments: &Arguments) -> bool {
    arguments.row.variable.as_ref().is_some_and(|variable| same(variable, name))
}

/// Names the lifetimes behind a reference too, as the bodies spell the arguments' types again.
pub(super) fn name_lifetimes(Signature { inputs, generics, .. }: &mut Signature) {
    for input in inputs {
        let (FnArg::Typed(syn::PatType { ty, .. })
        | FnArg::Receiver(syn::Receiver { kind: ReceiverKind::Typed(_, ty), .. })) = input
        else {
            continue;
        };
        name_elided(ty, |span| fresh_lifetime(generics, span));
    }
}

/// Makes every parameter outlive the suspension. A `multi` body may keep a value of any of them.
pub(super) fn outlive(generics: &mut Generics) {
    let hop = hop();
    let is_other = |param: &&GenericParam| {
        !matches!(param, GenericParam::Const(_)) && !same(argument(param), &hop)
    };
    let names: Vec<_> = generics.params.iter().filter(is_other).map(argument).collect();
    let predicates = &mut generics.make_where_clause().predicates;
    for name in names {
        let predicate: syn::WherePredicate = parse_quote!(#name: #hop);
        if !predicates.iter().any(|earlier| same(earlier, &predicate)) {
            predicates.push(predicate);
        }
    }
}

/// Like a derive, a mode adds its bound to the type parameters. A row or a mode needs none, and an
/// unsized type cannot be held.
pub(super) fn add_bound(generics: &mut Generics, arguments: &Arguments, mode: Mode) {
    let Some(bound) = mode.bound() else { return };
    let clause = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let predicates: Vec<_> = clause.map(display).collect();
    let is_unsized = |param: &syn::TypeParam| {
        let start = format!("{} :", param.ident);
        predicates
            .iter()
            .chain([&display(param)])
            .any(|text| text.starts_with(&start) && text.contains('?'))
    };
    let sized = generics.type_params().filter(|param| !is_unsized(param)).map(|param| &param.ident);
    let bounded = sized
        .filter(|&name| !is_row(name, arguments) && Some(name) != arguments.mode_param.as_ref());
    // Beside the user's bounds, it is where rustc would suggest adding one that is missing.
    let bounds: Vec<syn::WherePredicate> =
        bounded.map(|name| parse_quote!(#name: #bound)).collect();
    generics.make_where_clause().predicates.extend(bounds);
}

/// Makes each `impl Trait` among the arguments a type parameter, as the call's type must name it.
pub(super) fn name_anonymous(signature: &mut Signature) {
    struct Namer<'a>(&'a mut Generics);

    impl VisitMut for Namer<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            visit_mut::visit_type_mut(self, ty);
            if let Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) = ty {
                let name = format_ident!("Impl{}", self.0.params.len());
                self.0.params.push(parse_quote!(#name: #bounds));
                *ty = parse_quote!(#name);
            } else if let Type::Paren(inner) = ty
                && let Type::Path(_) = *inner.elem
            {
                *ty = (*inner.elem).clone();
            }
        }
    }

    for input in &mut signature.inputs {
        Namer(&mut signature.generics).visit_fn_arg_mut(input);
    }
}

/// Takes the items out of `body`, so that all modes have the same statics and types, and renames
/// `self`. Items after a `macro_rules!` stay, as they may use it and it may use the arguments.
pub(super) fn share(body: &mut Body, has_receiver: bool) -> TokenStream {
    let Code::Parsed(mut stmts) = Code::parse(body.tokens.clone()) else { return quote!() };
    let end = stmts.iter().position(|statement| matches!(statement, Stmt::Item(Item::Macro(_))));
    let is_item = |statement: &mut Stmt| matches!(statement, Stmt::Item(_));
    let items: Vec<_> = stmts.extract_if(..end.unwrap_or(stmts.len()), is_item).collect();
    let mut code = block_expr(block(stmts, body.span));
    if has_receiver {
        rename_self(&mut code);
        body.wrapper.iter_mut().for_each(rename_receiver);
    }
    Rebinding.visit_expr_mut(&mut code);
    let stmts = into_statements(code);
    body.tokens = quote!(#(#stmts)*);
    quote!(#(#items)*)
}

/// The compiler drops an error that it has reported already, but one inside an `.await` has a span of
/// its own in each mode. So an awaited value is rebound, and a wrong type is found outside.
///
/// ```text
/// let n: u8 = f().await;   =>   let n: u8 = (match f().await { value => value },).0;
/// ```
struct Rebinding;

impl VisitMut for Rebinding {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let awaits = matches!(expr, Expr::Await(awaiting) if awaiting.attrs.is_empty());
        let extent = awaits.then(|| Extent::of(expr));
        visit_mut::visit_expr_mut(self, expr);
        if let Some(extent @ Extent(_, keyword)) = extent {
            let value = local_at("awaited", keyword);
            let rebound = quote_spanned!(generated(keyword)=> match __hop_hole { #[allow(unreachable_code)] #value => #value });
            *expr = extent.around(fill(rebound, [take(expr)]));
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            // No type is expected of a statement.
            Stmt::Expr(expr, Some(_)) => visit_mut::visit_expr_mut(self, expr),
            Stmt::Item(_) => {}
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }
}

pub(super) fn check(
    signature: &Signature,
    output: &Type,
    arguments: &Arguments,
    has_type: bool,
) -> syn::Result<()> {
    let refuse =
        |tokens: &dyn ToTokens, message: &str| Err(syn::Error::new_spanned(tokens, message));
    if contains_ident(output.to_token_stream(), "impl") {
        return refuse(
            output,
            "each mode would give another type for this `impl`; name the type, or box it",
        );
    }
    let of_inputs = signature.inputs.iter().map(|input| match input {
        FnArg::Typed(typed) => conditions(&typed.attrs),
        FnArg::Receiver(receiver) => conditions(&receiver.attrs),
    });
    let of_params = signature.generics.type_params().map(|param| conditions(&param.attrs));
    if let Some(condition) = of_inputs.chain(of_params).find(|condition| !condition.is_empty()) {
        return refuse(
            &condition,
            "a function of several modes has no conditional parameter; put `#[cfg]` on the whole function",
        );
    }
    let Some(mode) = &arguments.mode_param else { return Ok(()) };
    let Some(declared) = signature.generics.type_params().find(|param| param.ident == *mode) else {
        return refuse(mode, &format!("declare `{mode}` among the function's type parameters"));
    };
    let types = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(syn::PatType { ty, .. })
        | FnArg::Receiver(syn::Receiver { kind: ReceiverKind::Typed(_, ty), .. }) => Some(&**ty),
        FnArg::Receiver(_) => None,
    });
    if let Some(gap) = types.chain([output]).find_map(first_gap).filter(|_| !has_type) {
        let message = "a method with a parameter for its mode spells its types in full; name this \
                       lifetime, and give what a macro makes an alias";
        return Err(syn::Error::new(gap, message));
    }
    let clause = signature.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let predicates = clause.filter_map(|predicate| match predicate {
        syn::WherePredicate::Type(bounded) => Some(&bounded.bounds),
        _ => None,
    });
    let others = signature.generics.type_params().filter(|param| param.ident != declared.ident);
    match others
        .map(|param| &param.bounds)
        .chain(predicates)
        .flatten()
        .find(|bound| is_mentioned(bound, mode))
    {
        Some(bound) if !has_type => refuse(
            bound,
            &format!(
                "in a method, `{mode}` cannot stand in a bound; take a `fn` pointer or a `&dyn Fn`, or make this a free function"
            ),
        ),
        _ => Ok(()),
    }
}
