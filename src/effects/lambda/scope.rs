//! Environments, and the code that each strategy runs for a call and for a variable.

use super::shared::Shared;
use super::{Body, Closure, Lambda, Strategy, Value, inside};
use crate::prelude::*;
use alloc::boxed::Box;
use core::any::Any;
use core::cell::RefCell;

/// The variables that some code sees, innermost first, and how its calls pass their arguments.
#[derive(Clone)]
pub(super) struct Scope<V: Value> {
    strategy: Strategy,
    variables: Variables<V>,
}

type Variables<V> = Option<Shared<Variable<V>>>;

pub(super) struct Variable<V: Value> {
    name: V::Name,
    binding: Binding<V>,
    outer: Variables<V>,
}

pub(super) struct Function<V: Value> {
    pub parameter: V::Name,
    pub body: Body<V>,
    pub environment: Environment<V>,
}

pub(super) enum Environment<V: Value> {
    Variables(Variables<V>),
    /// That of a user's handler.
    Other(Box<dyn Any>),
}

pub(super) enum Binding<V: Value> {
    Value(V),
    Code(Body<V>),
    /// Code that is replaced by its value once it has one.
    Memo(Shared<RefCell<Self>>),
}

impl<V: Value> Scope<V> {
    pub(super) fn empty(strategy: Strategy) -> Self {
        Self { strategy, variables: None }
    }

    pub(super) fn find(&self, name: &V::Name) -> Option<&Binding<V>> {
        core::iter::successors(self.variables.as_deref(), |variable| variable.outer.as_deref())
            .find(|variable| variable.name == *name)
            .map(|variable| &variable.binding)
    }

    pub(super) fn close(self, parameter: V::Name, body: Body<V>) -> Closure<V> {
        Closure(Shared::new(Function {
            parameter,
            body,
            environment: Environment::Variables(self.variables),
        }))
    }

    pub(super) fn call(self, function: Closure<V>, argument: Body<V>) -> Body<V> {
        let strategy = self.strategy;
        let binding = match strategy {
            Strategy::Value => return call_by_value(function, argument),
            Strategy::Name => Binding::Code(self.enclose(argument)),
            Strategy::Need => {
                Binding::Memo(Shared::new(RefCell::new(Binding::Code(self.enclose(argument)))))
            }
        };
        function.0.enter(strategy, binding)
    }

    /// Makes `code` see this scope, wherever it runs.
    fn enclose(self, code: Body<V>) -> Body<V> {
        code.handle(inside(self)).forget_latent().allow::<Lambda<V>>()
    }
}

impl<V: Value> Function<V> {
    fn enter(&self, strategy: Strategy, binding: Binding<V>) -> Body<V> {
        let outer = match &self.environment {
            Environment::Variables(variables) => variables.clone(),
            Environment::Other(_) => None,
        };
        let variable = Variable { name: self.parameter.clone(), binding, outer };
        Scope { strategy, variables: Some(Shared::new(variable)) }.enclose(self.body.clone())
    }
}

impl<V: Value> Binding<V> {
    pub(super) fn read(&self) -> Body<V> {
        match self {
            Self::Value(value) => pure(value.clone()).widen(),
            Self::Code(code) => code.clone(),
            Self::Memo(memo) => match &*memo.borrow() {
                Self::Code(code) => remember(code.clone(), memo.clone()),
                known => known.read(),
            },
        }
    }
}

#[effectful(Lambda<V>, ..V::Effects; multi; crate = crate)]
async fn call_by_value<V: Value>(function: Closure<V>, argument: Body<V>) -> V {
    let value = argument.await;
    let call = function.0.enter(Strategy::Value, Binding::Value(value));
    call.await
}

#[effectful(Lambda<V>, ..V::Effects; multi; crate = crate)]
async fn remember<V: Value>(code: Body<V>, memo: Shared<RefCell<Binding<V>>>) -> V {
    let value = code.await;
    memo.replace(Binding::Value(value.clone()));
    value
}
