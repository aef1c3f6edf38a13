//! The reduction rules: δ, β, Let, Enact, Return and Handle.

use super::Definitions;
use super::term::{Clause, Clauses, Expr, Name, Term, Value, substitute};
use std::rc::Rc;

/// One production of the grammar of evaluation contexts. A context is a list of them, outermost first.
#[derive(Clone)]
enum Layer {
    /// `E e`
    Function(Term),
    /// `v E`
    Argument(Value),
    /// `let x = E in e`
    Let(Name, Term),
    /// `E!`
    Enact,
    /// `handle {C} E e`
    Parameter(Clauses, Term),
    /// `handle {C} v E`
    Handled(Clauses, Value),
    /// `match E {C}`
    Match(Clauses),
}

/// `E[e]`
fn plug(context: Vec<Layer>, e: Term) -> Term {
    context.into_iter().rev().fold(e, |e, layer| {
        Rc::new(match layer {
            Layer::Function(argument) => Expr::Apply(e, argument),
            Layer::Argument(f) => Expr::Apply(f.term(), e),
            Layer::Let(x, body) => Expr::Let(x, e, body),
            Layer::Enact => Expr::Enact(e),
            Layer::Parameter(clauses, handled) => Expr::Handle(clauses, e, handled),
            Layer::Handled(clauses, p) => Expr::Handle(clauses, p.term(), e),
            Layer::Match(arms) => Expr::Match(e, arms),
        })
    })
}

/// Reduces until a value is left. The term is kept split into a context and the `e` in its hole.
pub fn normalize(mut e: Term, definitions: &Definitions) -> Value {
    let mut context = Vec::new();
    loop {
        let mut enter = |layer, e: &Term| {
            context.push(layer);
            e.clone()
        };
        e = match &*e {
            Expr::Apply(f, argument) => enter(Layer::Function(argument.clone()), f),
            Expr::Let(x, e, body) => enter(Layer::Let(x.clone(), body.clone()), e),
            Expr::Enact(e) => enter(Layer::Enact, e),
            Expr::Handle(clauses, p, e) => enter(Layer::Parameter(clauses.clone(), e.clone()), p),
            Expr::Match(e, arms) => enter(Layer::Match(arms.clone()), e),
            Expr::Lambda(x, body) => Value::Lambda(x.clone(), body.clone()).term(),
            Expr::Suspend(e) => Value::Suspension(e.clone()).term(),
            Expr::Var(x) => match definitions.0.get(x) {
                Some(definition) => definition.clone(),
                None => Value::Constant(x.clone(), Rc::new([])).term(),
            },
            Expr::Value(v) => match context.pop() {
                Some(layer) => contract(layer, v.clone(), &mut context),
                None => return v.clone(),
            },
        };
    }
}

/// Goes on from a value in the innermost layer of the context.
fn contract(layer: Layer, v: Value, context: &mut Vec<Layer>) -> Term {
    match (layer, v) {
        (Layer::Function(argument), f) => {
            context.push(Layer::Argument(f));
            argument
        }
        (Layer::Parameter(clauses, e), p) => {
            context.push(Layer::Handled(clauses, p));
            e
        }
        // δ
        (Layer::Argument(Value::Constant(c, given)), v) => {
            delta(c, given.iter().cloned().chain([v]).collect()).term()
        }
        // β and Let
        (Layer::Argument(Value::Lambda(x, e)) | Layer::Let(x, e), v) => substitute(&e, &x, &v),
        // Enact
        (Layer::Enact, Value::Suspension(e)) => e,
        // Return
        (Layer::Handled(clauses, p), v) => expect(&clauses, "return").instantiate(&[v, p]),
        // Handle
        (Layer::Enact, Value::Constant(op, arguments)) => handle(&op, &arguments, context),
        (Layer::Match(arms), Value::Constant(c, fields)) => expect(&arms, &c).instantiate(&fields),
        (_, v) => panic!("stuck: {v} is misused"),
    }
}

/// `handle {C} p E[(op v…)!]` becomes the clause for `op`, with `k = λq y. {(handle {C} q E[y!])!}`.
///
/// The paper's `k` lacks the braces, though its type and its worked examples have `k` run nothing.
fn handle(op: &str, arguments: &[Value], context: &mut Vec<Layer>) -> Term {
    let handles = |layer: &Layer| matches!(layer, Layer::Handled(c, _) if find(c, op).is_some());
    let nearest = context.iter().rposition(handles);
    let inner =
        context.split_off(1 + nearest.unwrap_or_else(|| panic!("stuck: `{op}` is unhandled")));
    let Some(Layer::Handled(clauses, p)) = context.pop() else { unreachable!() };

    let var = |x: &str| Rc::new(Expr::Var(x.into()));
    let rest = plug(inner, Rc::new(Expr::Enact(var("y"))));
    let again = Rc::new(Expr::Enact(Rc::new(Expr::Handle(clauses.clone(), var("q"), rest))));
    let k =
        Value::Lambda("q".into(), Rc::new(Expr::Lambda("y".into(), Rc::new(Expr::Suspend(again)))));
    expect(&clauses, op).instantiate(&[arguments, &[p, k]].concat())
}

/// Applies a primitive that has all its arguments. Any other constant just collects them.
fn delta(c: Name, arguments: Rc<[Value]>) -> Value {
    use Value::Int;
    let truth = |holds| Value::Constant(if holds { "True" } else { "False" }.into(), Rc::new([]));
    match (&*c, &*arguments) {
        ("add", [Int(m), Int(n)]) => Int(m.wrapping_add(*n)),
        ("mul", [Int(m), Int(n)]) => Int(m.wrapping_mul(*n)),
        ("odd", [Int(n)]) => truth(n % 2 != 0),
        ("checksum", [v]) => Int(crate::program::checksum(&v.to_string())),
        _ => Value::Constant(c, arguments),
    }
}

fn find<'a>(clauses: &'a [Clause], name: &str) -> Option<&'a Clause> {
    clauses.iter().find(|clause| *clause.name == *name)
}

fn expect<'a>(clauses: &'a [Clause], name: &str) -> &'a Clause {
    find(clauses, name).unwrap_or_else(|| panic!("stuck: nothing matches `{name}`"))
}
