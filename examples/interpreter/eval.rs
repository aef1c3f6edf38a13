//! The meaning of each construct, as the operations of a standard effect.

use crate::parse::{Id, Node, Operator, Program};
use hop::effects::error::{Error, catch, from_result, throw};
use hop::effects::lambda::{self, Body, Closure, Lambda, abs, app, var};
use hop::effects::reader::{Reader, ask_with};
use hop::effects::state::{State, get, put};
use hop::effects::writer::{Writer, tell};
use hop::prelude::*;
use std::fmt;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Unit,
    Bool(bool),
    Number(i64),
    Text(Rc<str>),
    Function(Closure<Value>),
}

pub type Effects = Row![State<Value>, Error<Exception>, Writer<String>, Reader<Rc<Program>>];

impl lambda::Value for Value {
    type Name = Rc<str>;
    type Effects = Effects;
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("()"),
            Self::Bool(truth) => truth.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Function(_) => f.write_str("<function>"),
        }
    }
}

/// What was thrown, and the byte offset of where. A fault such as `1 / 0` throws a text.
#[derive(Clone)]
pub struct Exception {
    pub value: Value,
    pub at: usize,
}

fn fault(at: usize, message: String) -> Exception {
    Exception { value: Value::Text(message.into()), at }
}

#[effectful(Lambda<Value>, ..Effects; multi)]
pub async fn eval(id: Id) -> Value {
    let (node, at) = ask_with(move |program: &Rc<Program>| program.node(id)).await;
    match node {
        Node::Constant(value) => value,
        Node::Variable(name) => match var(name.clone()).await {
            Some(value) => value,
            None => throw(fault(at, format!("`{name}` is not defined"))).await,
        },
        Node::Function(parameter, body) => Value::Function(abs(parameter, eval(body)).await),
        Node::Call(function, argument) => call(at, function, eval(argument)).await,
        Node::Binary(operator, left, right) => {
            let result = operate(operator, eval(left).await, eval(right).await);
            from_result(result.map_err(|message| fault(at, message))).await
        }
        Node::If(condition, then, otherwise) => match eval(condition).await {
            Value::Bool(truth) => eval(if truth { then } else { otherwise }).await,
            other => throw(fault(at, format!("{other} is neither true nor false"))).await,
        },
        Node::Sequence(first, second) => {
            eval(first).await;
            eval(second).await
        }
        Node::Get => get().await,
        Node::Put(value) => {
            put(eval(value).await).await;
            Value::Unit
        }
        Node::Print(value) => {
            let printed = eval(value).await;
            tell(printed.to_string()).await;
            Value::Unit
        }
        Node::Throw(value) => {
            let value = eval(value).await;
            throw(Exception { value, at }).await
        }
        Node::Try(body, recovery) => {
            let recover = move |thrown: Exception| call(at, recovery, pure(thrown.value).widen());
            catch(eval(body), recover).await
        }
    }
}

#[effectful(Lambda<Value>, ..Effects; multi)]
async fn call(at: usize, function: Id, argument: Body<Value>) -> Value {
    match eval(function).await {
        Value::Function(function) => app(function, argument).await,
        other => throw(fault(at, format!("{other} is not a function"))).await,
    }
}

fn operate(operator: Operator, left: Value, right: Value) -> Result<Value, String> {
    use Operator::*;
    use Value::{Bool, Number, Text, Unit};

    let checked = |number: Option<i64>| number.map(Number).ok_or_else(|| "overflow".into());
    match (operator, &left, &right) {
        (Equal, Unit, Unit) => Ok(Bool(true)),
        (Equal, Bool(a), Bool(b)) => Ok(Bool(a == b)),
        (Equal, Number(a), Number(b)) => Ok(Bool(a == b)),
        (Equal, Text(a), Text(b)) => Ok(Bool(a == b)),
        (Less, Number(a), Number(b)) => Ok(Bool(a < b)),
        (Add, Text(_), _) => Ok(Text(format!("{left}{right}").into())),
        (Add, Number(a), Number(b)) => checked(a.checked_add(*b)),
        (Subtract, Number(a), Number(b)) => checked(a.checked_sub(*b)),
        (Multiply, Number(a), Number(b)) => checked(a.checked_mul(*b)),
        (Divide | Remainder, Number(_), Number(0)) => Err("division by zero".into()),
        (Divide, Number(a), Number(b)) => checked(a.checked_div(*b)),
        (Remainder, Number(a), Number(b)) => checked(a.checked_rem(*b)),
        _ => Err(format!("this operator cannot take {left} and {right}")),
    }
}
