//! The part of the checker that backtracks: it tries each signature of each function in a call.

use crate::check::{Names, expect, infer};
use crate::syntax::Type::{Bool, Float, Int, Text};
use crate::syntax::{Diagnostic, Expr, Kind, Type};
use hop::effects::{Error, NonDet, Reader, error, nondet, reader};
use hop::prelude::*;

const SIGNATURES: &[(&str, &[Type], Type)] = &[
    ("+", &[Int, Int], Int),
    ("+", &[Float, Float], Float),
    ("+", &[Text, Text], Text),
    ("<", &[Int, Int], Bool),
    ("<", &[Float, Float], Bool),
    ("read", &[Text], Int),
    ("read", &[Text], Float),
    ("repeat", &[Text, Int], Text),
    ("sqrt", &[Float], Float),
];

/// The type of the only reading of `call` that is right.
pub fn resolve<'s>(call: &Expr<'s>, names: Names<'s>) -> Result<Type, Diagnostic<'s>> {
    let search = reading(call).handle(reader::with(names)).handle(error::to_result());
    let (mut types, mut mistakes) = (Vec::new(), Vec::new());
    for outcome in nondet::iter(search.forget_latent()) {
        match outcome {
            Ok(ty) => types.push(ty),
            Err(mistake) => mistakes.push(mistake),
        }
        if types.len() > 1 {
            return Err(Diagnostic::new(call.text, "this call has more than one meaning"));
        }
    }
    // The reading that got furthest is most likely the one that was meant.
    let furthest =
        mistakes.into_iter().rev().max_by_key(|mistake| mistake.at.as_bytes().as_ptr_range().end);
    types.pop().ok_or_else(|| furthest.expect("each reading gives a type or a mistake"))
}

#[effectful(Reader<Names<'s>>, Error<Diagnostic<'s>>, NonDet; multi)]
async fn reading<'s>(expr: &Expr<'s>) -> Type {
    let Kind::Call(function, arguments) = &expr.kind else { return infer(expr).await };
    let suits = |signature: &&(&str, &[Type], Type)| {
        signature.0 == *function && signature.1.len() == arguments.len()
    };
    let signatures: Vec<_> = SIGNATURES.iter().filter(suits).collect();
    if signatures.is_empty() {
        let problem = format!("there is no `{function}` with this number of arguments");
        error::throw(Diagnostic::new(function, problem)).await;
    }
    let mut found = Vec::new();
    for argument in arguments {
        let ty = reading(argument).await;
        found.push((argument.text, ty));
    }
    let &(_, parameters, result) = nondet::choose(signatures).await;
    for ((text, ty), &parameter) in found.into_iter().zip(parameters) {
        expect(text, ty, parameter).await;
    }
    result
}
