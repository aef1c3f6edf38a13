//! A call-by-value interpreter that applies `λx. x + 1` over and over, with the lambda effect.

use hop::prelude::*;
use std::rc::Rc;

enum Term {
    Number(i64),
    Variable(char),
    Add(Box<Term>, Box<Term>),
    Lambda(char, Rc<Term>),
    /// Applies the function this many times, starting from the last term.
    Repeat(i64, Box<Term>, Box<Term>),
}

fn program(rounds: i64) -> Rc<Term> {
    let successor = Term::Add(Box::new(Term::Variable('x')), Box::new(Term::Number(1)));
    Rc::new(Term::Repeat(
        rounds,
        Box::new(Term::Lambda('x', Rc::new(successor))),
        Box::new(Term::Number(0)),
    ))
}

/// `Body` is what a closure keeps of its body.
#[derive(Clone)]
enum Value<Body> {
    Number(i64),
    Closure(char, Body, Environment<Body>),
}

#[derive(Clone)]
struct Environment<Body>(Option<Rc<(char, Value<Body>, Self)>>);

impl<Body: Clone> Value<Body> {
    fn number(self) -> i64 {
        let Self::Number(number) = self else { panic!("the program adds only numbers") };
        number
    }

    /// The body of this closure, and its environment with `argument` in it.
    fn enter(self, argument: Self) -> (Body, Environment<Body>) {
        let Self::Closure(name, body, outer) = self else {
            panic!("the program applies only functions")
        };
        (body, Environment(Some(Rc::new((name, argument, outer)))))
    }
}

impl<Body: Clone> Environment<Body> {
    fn get(&self, wanted: char) -> Value<Body> {
        let (name, value, outer) = self.0.as_deref().expect("the program has no free variable");
        if *name == wanted { value.clone() } else { outer.get(wanted) }
    }
}

#[derive(Clone)]
struct Suspended(Rc<dyn Fn() -> Susp<'static, Value<Self>, Row![Lambda]>>);

effect! {
    Lambda {
        fn abs(name: char, body: Suspended) -> Value<Suspended>;
        fn var(name: char) -> Value<Suspended>;
        fn app(function: Value<Suspended>, argument: Value<Suspended>) -> Value<Suspended>;
    }
}

handler! {
    fn by_value<A>(env: Environment<Suspended>) handles Lambda: A -> A {
        abs(name, body), k => k.resume(env.clone(), pure(Value::Closure(name, body, env))),
        var(name), k => {
            let value = env.get(name);
            k.resume(env, pure(value))
        }
        app(function, argument), k => {
            let (body, inner) = function.enter(argument);
            k.resume(env, body.0().handle(by_value(inner)))
        }
    }
}

#[effectful(Lambda)]
async fn evaluate(term: &Term) -> Value<Suspended> {
    match term {
        Term::Number(number) => Value::Number(*number),
        Term::Variable(name) => var(*name).await,
        Term::Add(left, right) => {
            Value::Number(evaluate(left).await.number() + evaluate(right).await.number())
        }
        Term::Lambda(name, body) => {
            let body = Rc::clone(body);
            let suspend = move || {
                let body = Rc::clone(&body);
                susp!(move => evaluate(&body).await)
            };
            abs(*name, Suspended(Rc::new(suspend))).await
        }
        Term::Repeat(times, function, first) => {
            let (function, mut value) = (evaluate(function).await, evaluate(first).await);
            for _ in 0..*times {
                value = app(function.clone(), value).await;
            }
            value
        }
    }
}

pub fn with_hop(rounds: i64) -> i64 {
    evaluate(&program(rounds)).handle(by_value(Environment(None))).run().number()
}

pub fn plain(rounds: i64) -> i64 {
    fn evaluate(term: &Term, env: &Environment<Rc<Term>>) -> Value<Rc<Term>> {
        match term {
            Term::Number(number) => Value::Number(*number),
            Term::Variable(name) => env.get(*name),
            Term::Add(left, right) => {
                Value::Number(evaluate(left, env).number() + evaluate(right, env).number())
            }
            Term::Lambda(name, body) => Value::Closure(*name, Rc::clone(body), env.clone()),
            Term::Repeat(times, function, first) => {
                let function = evaluate(function, env);
                (0..*times).fold(evaluate(first, env), |value, _| {
                    let (body, inner) = function.clone().enter(value);
                    evaluate(&body, &inner)
                })
            }
        }
    }

    evaluate(&program(rounds), &Environment(None)).number()
}
