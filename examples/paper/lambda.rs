//! Lambda abstraction as an effect.

use crate::handlers::State;
use hop::Continuation;
use hop::prelude::*;
use std::collections::HashMap;
use std::rc::Rc;

effect! {
    /// `Site` is what the handler keeps in a closure of the place where it was made.
    pub Lambda<Site: Clone> {
        fn abs(x: Name, body: Body<Site>) -> Value<Site>;
        fn app(function: Value<Site>, argument: Value<Site>) -> Value<Site>;
        fn var(x: Name) -> Value<Site>;
    }
}

pub type Name = &'static str;
pub type Env<Site> = HashMap<Name, Value<Site>>;

/// A body outlives its `abs`, so it is a value with a row of its own. Each call runs a clone.
pub type Body<Site> = Susp<'static, Value<Site>, InBody<Site>, Row![], Multi>;
type InBody<Site> = Row![Lambda<Site>, State<i32>];

#[derive(Clone)]
pub enum Value<Site: Clone + 'static> {
    Int(i32),
    Clo(Rc<Closure<Site>>),
}

pub struct Closure<Site: Clone + 'static> {
    x: Name,
    body: Body<Site>,
    env: Env<Site>,
    site: Site,
}

impl<Site: Clone> Value<Site> {
    pub fn int(self) -> i32 {
        let Self::Int(n) = self else { panic!("a closure is not a number") };
        n
    }

    fn closure(x: Name, body: Body<Site>, env: Env<Site>, site: Site) -> Self {
        Self::Clo(Rc::new(Closure { x, body, env, site }))
    }

    /// The closure's body, the environment to run it in, and its site.
    fn enter(self, argument: Self) -> (Body<Site>, Env<Site>, Site) {
        let Self::Clo(closure) = self else { panic!("a number is not a function") };
        let mut env = closure.env.clone();
        env.insert(closure.x, argument);
        (closure.body.clone(), env, closure.site.clone())
    }
}

/// The continuation of an `abs`, up to a handler that answers `A` and has the effects `R` outside it.
#[derive(Clone)]
pub struct AbsSite<A: Clone + 'static, R: Clone + 'static>(Rest<Self, A, R>);

type Rest<Site, A, R> =
    Continuation<'static, 'static, Value<Site>, A, (Env<Site>,), InBody<Site>, R, Multi>;

handler! {
    /// A body runs where it is applied, and sees the state that is there.
    #[modes(multi)]
    pub fn h_lam0<A>(r: Env<()>) handles Lambda<()>: A -> A latent State<i32> {
        abs(x, m), k => k.resume(r.clone(), pure(Value::closure(x, m, r, ()))),
        app(f, v), k => {
            let (m, inner, ()) = f.enter(v);
            k.resume(r, m.handle(h_lam0(inner)))
        }
        var(x), k => k.resume(r.clone(), pure(r[x].clone())),
    }

    /// A body runs in a copy of the place where it was abstracted, and sees the handlers inside this
    /// one as they were then. Its value leaves that copy and goes to the caller.
    #[modes(multi)]
    pub fn h_lam1<A: Clone + 'static, R: Clone + 'static>(r: Env<AbsSite<A, R>>)
        handles Lambda<AbsSite<A, R>>: A -> A uses ..R latent State<i32> within 'static
    {
        abs(x, m), k => {
            let closure = Value::closure(x, m, r.clone(), AbsSite(k.clone()));
            k.resume(r, pure(closure))
        }
        app(f, v), k => {
            let (m, inner, AbsSite(k_abs)) = f.enter(v);
            k_abs.resume(inner, susp! {
                let result = m.await;
                escape(k.resume(r, pure(result))).await
            })
        }
        var(x), k => k.resume(r.clone(), pure(r[x].clone())),
    }
}
