//! Finding a branch of a clause that only passes its operation on.
//!
//! ```text
//! k.resume(p, pure(op(x).await))   =>   match op(x).__hop_forwarded(…) {
//!                                           Ok(forwarding) => forwarding.reply((p,)),
//!                                           Err(operation) => k.resume(p, pure(operation.await)),
//!                                       }
//! ```
//!
//! The names only say where it is worth asking. The types decide.

use crate::body::leaves::{is_resume, is_variable};
use crate::body::template::{take, variable};
use crate::names::{Private, local};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Expr, Pat, Stmt};

/// What a clause must pass on for nothing of its own to be alive during the operation.
pub(super) struct Passing {
    operation: Ident,
    arguments: Vec<Ident>,
}

impl Passing {
    pub(super) fn of(operation: &Ident, patterns: &[Pat]) -> Option<Self> {
        let name = |pattern: &Pat| match pattern {
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                Some(name.ident.clone())
            }
            _ => None,
        };
        Some(Self {
            operation: operation.clone(),
            arguments: patterns.iter().map(name).collect::<Option<_>>()?,
        })
    }

    /// Takes the call out of `branch`, which then awaits [`operation`], and gives the `match`
    /// whose one hole is for that branch.
    pub(super) fn take_from(
        &self,
        branch: &mut Expr,
        k: &Ident,
        private: &Private,
    ) -> Option<TokenStream> {
        let resume = match branch {
            Expr::Block(syn::ExprBlock { label: None, block, attrs }) if attrs.is_empty() => {
                match &mut block.stmts[..] {
                    [Stmt::Expr(only, None)] => return self.take_from(only, k, private),
                    _ => return None,
                }
            }
            resume if is_resume(resume, k) => resume,
            _ => return None,
        };
        let Expr::MethodCall(resume) = resume else { return None };
        let params: Vec<_> = resume.args.iter().rev().skip(1).rev().cloned().collect();
        let Expr::Call(pure) = resume.args.last_mut()? else { return None };
        let wrap = pure.func.clone();
        let (true, 1, Some(Expr::Await(awaiting))) =
            (ends_in(&pure.func, "pure"), pure.args.len(), pure.args.first_mut())
        else {
            return None;
        };
        let Expr::Call(call) = &*awaiting.base else { return None };
        let passes_on = ends_in(&call.func, &self.operation)
            && call.args.len() == self.arguments.len()
            && call.args.iter().zip(&self.arguments).all(|(given, name)| is_variable(given, name))
            && params.iter().all(|param| matches!(param, Expr::Path(_)));
        passes_on.then(|| {
            let call = take(&mut awaiting.base);
            *awaiting.base = variable(operation());
            let (turn, forwarding, operation) = (local("turn"), local("forwarding"), operation());
            quote!({
                #[allow(unused_imports)]
                use #private::NotForwarded as _;
                match #call.__hop_forwarded(#turn.copies(#wrap)) {
                    ::core::result::Result::Ok(#forwarding) => #forwarding.reply((#(#params,)*)),
                    ::core::result::Result::Err(#operation) => __hop_hole,
                }
            })
        })
    }
}

fn operation() -> Ident {
    local("operation")
}

fn ends_in<T: ?Sized>(function: &Expr, name: &T) -> bool
where
    Ident: PartialEq<T>,
{
    matches!(function, Expr::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == *name))
}
