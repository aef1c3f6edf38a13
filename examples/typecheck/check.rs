//! The part of the checker that never backtracks. Its helpers list `multi` too, so `overloads` can
//! call them.

use crate::overloads;
use crate::syntax::{self, Diagnostic, Expr, Kind, Type};
use hop::effects::{Error, Reader, Yield, error, generator, reader};
use hop::prelude::*;

/// The names in scope, innermost last.
pub type Names<'s> = Vec<(&'s str, Type)>;

pub type Report<'s> = Result<(&'s str, Type), Diagnostic<'s>>;

/// Yields the type of each definition, or its first mistake.
#[effectful(Yield<Report<'s>>)]
pub async fn program<'s>(source: &'s str) {
    let mut names = Names::new();
    for line in source.lines().filter(|line| !line.trim().is_empty()) {
        let report =
            definition(line).handle(reader::with(names.clone())).handle(error::to_result()).await;
        names.extend(report.as_ref().ok());
        generator::emit(report).await;
    }
}

#[effectful(Reader<Names<'s>>, Error<Diagnostic<'s>>)]
async fn definition<'s>(line: &'s str) -> (&'s str, Type) {
    let (name, value) = error::from_result(syntax::definition(line)).await;
    (name, infer(&value).await)
}

#[effectful(Reader<Names<'s>>, Error<Diagnostic<'s>>; once, multi)]
pub async fn infer<'s>(expr: &Expr<'s>) -> Type {
    match &expr.kind {
        Kind::Literal(ty) => *ty,
        Kind::Name => look_up(expr.text).await,
        Kind::If(parts) => {
            let [condition, then, otherwise] = &**parts;
            expect(condition.text, infer(condition).await, Type::Bool).await;
            let ty = infer(then).await;
            expect(otherwise.text, infer(otherwise).await, ty).await;
            ty
        }
        Kind::Let(parts) => {
            let [name, value, body] = &**parts;
            if !matches!(name.kind, Kind::Name) {
                error::throw(Diagnostic::new(name.text, "expected a name")).await;
            }
            let binding = (name.text, infer(value).await);
            reader::local(move |names: Names<'s>| [names, vec![binding]].concat(), infer(body))
                .await
        }
        Kind::Call(..) => error::from_result(overloads::resolve(expr, reader::ask().await)).await,
    }
}

#[effectful(Reader<Names<'s>>, Error<Diagnostic<'s>>; once, multi)]
async fn look_up<'s>(name: &'s str) -> Type {
    let find = move |names: &Names<'s>| names.iter().rfind(|entry| entry.0 == name).copied();
    match reader::ask_with(find).await {
        Some((_, ty)) => ty,
        None => error::throw(Diagnostic::new(name, format!("`{name}` is not defined"))).await,
    }
}

#[effectful(Error<Diagnostic<'s>>; once, multi)]
pub async fn expect<'s>(at: &'s str, found: Type, expected: Type) {
    if found != expected {
        error::throw(Diagnostic::new(at, format!("expected {expected}, found {found}"))).await;
    }
}
