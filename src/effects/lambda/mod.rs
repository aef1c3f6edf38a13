//! Functions and variables of an interpreted language, with the evaluation strategy left to a handler.
//!
//! A function's body is a suspension that runs once for each call, so all of this has the mode
//! `multi`. Variables are scoped lexically. The body's other effects go to the handlers around the
//! call, wherever the function was made.
//!
//! ```
//! use hop::effects::lambda::{self, Closure, Lambda, Strategy, abs, app, var};
//! use hop::effects::{Writer, writer};
//! use hop::prelude::*;
//!
//! #[derive(Clone)]
//! enum Value {
//!     Number(i64),
//!     Function(Closure<Value>),
//! }
//!
//! impl lambda::Value for Value {
//!     type Name = &'static str;
//!     type Effects = Row![Writer<&'static str>];
//! }
//!
//! #[effectful(Lambda<Value>, Writer<&'static str>; multi)]
//! async fn use_twice() -> Value {
//!     let function = abs("x", susp! { var("x").await; var("x").await.unwrap() }).await;
//!     app(function, susp! { writer::tell("argument").await; Value::Number(1) }).await
//! }
//!
//! let runs = |strategy| use_twice().handle(lambda::by(strategy)).handle(writer::collect()).run().1.len();
//! assert_eq!([Strategy::Value, Strategy::Name, Strategy::Need].map(runs), [1, 2, 1]);
//! ```
//!
//! # A handler of your own
//!
//! It has a clause for each of `abs`, `var` and `app`. The last two resume with [code](Body) and not
//! with a value, because only the caller is sure to have handlers for the code's other effects.
//! This one passes arguments by name and scopes variables dynamically:
//!
//! ```
//! use hop::effects::lambda::{self, Body, Closure, Lambda, abs, app, var};
//! use hop::prelude::*;
//! use std::collections::HashMap;
//!
//! #[derive(Clone, Debug, PartialEq)]
//! struct Number(i64);
//!
//! impl lambda::Value for Number {
//!     type Name = char;
//!     type Effects = Row![];
//! }
//!
//! handler! {
//!     #[modes(multi)]
//!     fn dynamic<A>(scope: HashMap<char, Body<Number>>) handles Lambda<Number>: A -> A {
//!         abs(parameter, body), k => k.resume(scope, pure(Closure::new(parameter, body, ()))),
//!         var(name), k => k.resume(scope.clone(), pure(scope.get(&name).cloned())),
//!         app(function, argument), k => {
//!             let mut inner = scope.clone();
//!             inner.insert(*function.parameter(), argument);
//!             k.resume(scope, pure(function.body().handle(dynamic(inner)).widen()))
//!         }
//!     }
//! }
//!
//! let program = susp!(in Lambda<Number>; multi => {
//!     let read_x = abs('_', susp! { var('x').await.unwrap() }).await;
//!     let caller = abs('x', susp! { app(read_x, susp! { Number(0) }).await }).await;
//!     app(caller, susp! { Number(7) }).await
//! });
//! assert_eq!(program.handle(dynamic(HashMap::new())).run(), Number(7));
//! ```
//!
//! For lexical scope, `abs` keeps its variables in the closure's [environment](Closure::environment).

mod operations;
mod scope;
mod shared;

pub use operations::{Lambda, abs};

use crate::prelude::*;
use alloc::boxed::Box;
use core::any::Any;
use core::fmt;
use scope::{Binding, Environment, Function, Scope};
use shared::Shared;

/// The values of a language. It usually has a variant that holds a [`Closure<Self>`].
///
/// ```
/// use hop::effects::{Error, lambda};
/// use hop::prelude::*;
///
/// #[derive(Clone)]
/// struct Function(lambda::Closure<Function>);
///
/// impl lambda::Value for Function {
///     type Name = char;
///     type Effects = Row![Error<String>];
/// }
/// ```
pub trait Value: Clone + 'static {
    /// The name of a variable.
    type Name: Clone + Eq;

    /// The row of effects, besides `Lambda<Self>`, that functions and arguments may perform.
    type Effects;
}

/// The code of a function or of an argument.
///
/// An `#[effectful(…; multi)]` function gives one if its row lists `Lambda<V>` and then
/// [`V::Effects`](Value::Effects), in order. So does a `susp!` inside such a function.
///
/// ```
/// # use hop::effects::lambda;
/// # use hop::prelude::*;
/// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
/// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
/// let seven: lambda::Body<Number> = pure(Number(7)).widen();
/// assert_eq!(seven.handle(lambda::by(lambda::Strategy::Value)).run(), Number(7));
/// ```
pub type Body<V> = Susp<'static, V, Row![Lambda<V>, ..<V as Value>::Effects], Row![], Multi>;

/// A function with the variables that were in scope where [`abs`] made it. Clones share them.
///
/// ```
/// # use hop::effects::lambda::{self, Closure, Lambda, Strategy, abs};
/// # use hop::prelude::*;
/// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
/// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
/// let make = susp!(in Lambda<Number>; multi => abs('x', susp! { Number(7) }).await);
/// let constant: Closure<Number> = make.handle(lambda::by(Strategy::Value)).run();
/// ```
#[derive(Clone)]
pub struct Closure<V: Value>(Shared<Function<V>>);

impl<V: Value> Closure<V> {
    /// Makes a function, for a handler's clause `abs`. `environment` is whatever the handler wants
    /// back at a call. Under [`by`], such a function sees no variable but its parameter.
    ///
    /// ```
    /// # use hop::effects::lambda::{self, Closure};
    /// # use hop::prelude::*;
    /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
    /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
    /// let constant = Closure::new('x', pure(Number(7)).widen(), vec![('y', Number(1))]);
    /// assert_eq!(constant.parameter(), &'x');
    /// assert_eq!(constant.environment(), Some(&vec![('y', Number(1))]));
    /// assert_eq!(constant.body().handle(lambda::by(lambda::Strategy::Value)).run(), Number(7));
    /// ```
    pub fn new(parameter: V::Name, body: Body<V>, environment: impl Any) -> Self {
        let environment = Environment::Other(Box::new(environment));
        Self(Shared::new(Function { parameter, body, environment }))
    }

    /// The name of its parameter. See [`new`](Self::new) for an example.
    #[must_use]
    pub fn parameter(&self) -> &V::Name {
        &self.0.parameter
    }

    /// A copy of its code, for one call. See [`new`](Self::new) for an example.
    pub fn body(&self) -> Body<V> {
        self.0.body.clone()
    }

    /// What [`new`](Self::new) was given, or `None` if that was no `E` or [`by`] made the function.
    #[must_use]
    pub fn environment<E: Any>(&self) -> Option<&E> {
        match &self.0.environment {
            Environment::Other(environment) => environment.downcast_ref(),
            Environment::Variables(_) => None,
        }
    }
}

impl<V: Value> fmt::Debug for Closure<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Closure").finish_non_exhaustive()
    }
}

/// When the argument of a call runs.
///
/// ```
/// assert_eq!(hop::effects::lambda::Strategy::default(), hop::effects::lambda::Strategy::Value);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Once, before the function's body.
    #[default]
    Value,
    /// Each time that its variable is read.
    Name,
    /// When its variable is first read. The value is kept with the argument and not in a handler, so
    /// backtracking or a rollback does not make it run again.
    Need,
}

/// Gives the value of the innermost variable of this name, or `None` if there is none.
///
/// ```
/// # use hop::effects::lambda::{self, Strategy, var};
/// # use hop::prelude::*;
/// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
/// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
/// assert_eq!(var::<Number>('x').handle(lambda::by(Strategy::Value)).run(), None);
/// ```
#[effectful(Lambda<V>, ..V::Effects; multi; crate = crate)]
pub async fn var<V: Value>(name: V::Name) -> Option<V> {
    Some(Lambda::<V>::var(name).await?.await)
}

/// Calls `function`. The handler's [`Strategy`] decides when `argument` runs, and how often.
///
/// ```
/// # use hop::effects::lambda::{self, Lambda, Strategy, abs, app};
/// # use hop::prelude::*;
/// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
/// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
/// let body = susp!(in Lambda<Number>; multi => {
///     let constant = abs('x', susp! { Number(7) }).await;
///     app(constant, susp! { panic!("never needed") }).await
/// });
/// assert_eq!(body.handle(lambda::by(Strategy::Need)).run(), Number(7));
/// ```
#[effectful(Lambda<V>, ..V::Effects; multi; crate = crate)]
pub async fn app<V: Value>(function: Closure<V>, argument: Body<V>) -> V {
    Lambda::app(function, argument).await.await
}

handler! {
    /// Evaluates by value, by name or by need, starting with no variables.
    ///
    /// ```
    /// # use hop::effects::lambda::{self, Strategy};
    /// # use hop::prelude::*;
    /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
    /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
    /// assert_eq!(lambda::var::<Number>('x').handle(lambda::by(Strategy::Name)).run(), None);
    /// ```
    #[modes(multi)]
    pub fn by<V: Value + 'static, A>(strategy: Strategy) handles Lambda<V>: A -> A {
        abs(parameter, body), k => k.resume(strategy, pure(Scope::empty(strategy).close(parameter, body))),
        var(_), k => k.resume(strategy, pure(None)),
        app(function, argument), k => k.resume(strategy, pure(Scope::empty(strategy).call(function, argument))),
    }

    // Each call has a handler of its own, so a throw or a pause cannot leave the wrong variables in scope.
    #[modes(multi)]
    fn inside<V: Value + 'static, A>(scope: Scope<V>) handles Lambda<V>: A -> A {
        abs(parameter, body), k => k.resume(scope.clone(), pure(scope.close(parameter, body))),
        var(name), k => {
            let code = scope.find(&name).map(Binding::read);
            k.resume(scope, pure(code))
        }
        app(function, argument), k => k.resume(scope.clone(), pure(scope.call(function, argument))),
    }
}
