//! A lambda effect whose `app` takes a suspended argument, so the handler decides when it runs.

use crate::handlers::{State, get, put};
use crate::lambda::Name;
use hop::prelude::*;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

effect! {
    pub Lazy {
        fn abs(x: Name, body: Term) -> Value;
        fn app(function: Value, argument: Term) -> Value;
        fn var(x: Name) -> Value;
    }
}

pub type Term = Susp<'static, Value, Row![Lazy, State<i32>], Row![], Multi>;

pub type Env = HashMap<Name, Rc<Thunk>>;

/// An argument. Environments share it, so nested calls see each other's updates of `memo`.
pub struct Thunk {
    term: Term,
    env: Env,
    memo: OnceCell<Value>,
}

#[derive(Clone)]
pub enum Value {
    Int(i32),
    Clo(Name, Term, Env),
}

impl Value {
    pub fn int(self) -> i32 {
        let Self::Int(n) = self else { panic!("a closure is not a number") };
        n
    }

    /// The closure's body, and its environment with the parameter bound to `term` in `env`.
    fn enter(self, term: Term, env: Env) -> (Term, Env) {
        let Self::Clo(x, body, mut inner) = self else { panic!("a number is not a function") };
        inner.insert(x, Rc::new(Thunk { term, env, memo: OnceCell::new() }));
        (body, inner)
    }
}

handler! {
    /// Runs the argument once, before the call.
    #[modes(multi)]
    pub fn by_value<A>(r: Env) handles Lazy: A -> A latent State<i32> {
        abs(x, m), k => k.resume(r.clone(), pure(Value::Clo(x, m, r))),
        app(f, argument), k => k.resume(r, susp! {
            let v = argument.await;
            let (m, inner) = f.enter(pure(v).widen(), Env::new());
            m.handle(by_value(inner)).await
        }),
        var(x), k => k.resume(r.clone(), r[x].term.clone()),
    }

    /// Runs the argument at each use.
    #[modes(multi)]
    pub fn by_name<A>(r: Env) handles Lazy: A -> A latent State<i32> {
        abs(x, m), k => k.resume(r.clone(), pure(Value::Clo(x, m, r))),
        app(f, argument), k => {
            let (m, inner) = f.enter(argument, r.clone());
            k.resume(r, m.handle(by_name(inner)))
        }
        var(x), k => k.resume(r.clone(), r[x].term.clone().handle(by_name(r[x].env.clone()))),
    }

    /// Runs the argument at its first use.
    #[modes(multi)]
    pub fn by_need<A>(r: Env) handles Lazy: A -> A latent State<i32> {
        abs(x, m), k => k.resume(r.clone(), pure(Value::Clo(x, m, r))),
        app(f, argument), k => {
            let (m, inner) = f.enter(argument, r.clone());
            k.resume(r, m.handle(by_need(inner)))
        }
        var(x), k => {
            let thunk = r[x].clone();
            match thunk.memo.get().cloned() {
                Some(v) => k.resume(r, pure(v)),
                None => k.resume(r, susp! {
                    let v = thunk.term.clone().handle(by_need(thunk.env.clone())).await;
                    thunk.memo.get_or_init(|| v).clone()
                }),
            }
        }
    }
}

/// Applies `λx. body` to an argument that counts how often it runs.
#[effectful(Lazy, State<i32>; multi)]
async fn apply_to_counter(body: Term) -> i32 {
    put(1).await;
    let f = abs("x", body).await;
    let counter = susp! {
        put(get().await + 1).await;
        Value::Int(get().await)
    };
    app(f, counter).await.int()
}

#[effectful(Lazy, State<i32>; multi)]
pub async fn double() -> i32 {
    apply_to_counter(susp! { Value::Int(var("x").await.int() + var("x").await.int()) }).await
}

#[effectful(Lazy, State<i32>; multi)]
pub async fn ignore() -> i32 {
    apply_to_counter(susp! { Value::Int(0) }).await
}
