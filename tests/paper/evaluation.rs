//! The three strategies on programs with nested calls.

use crate::handlers::*;
use crate::strategies::*;
use hop::prelude::*;

/// The value and the number of ticks: by value, by name and by need.
fn under_each(program: Term) -> [(i32, i32); 3] {
    [
        program.clone().handle(by_value(Env::new())).handle(h_state(0)).run(),
        program.clone().handle(by_name(Env::new())).handle(h_state(0)).run(),
        program.handle(by_need(Env::new())).handle(h_state(0)).run(),
    ]
    .map(|(value, ticks)| (value.int(), ticks))
}

#[effectful(Lazy, State<i32>; multi)]
async fn tick() -> Value {
    put(get().await + 1).await;
    Value::Int(get().await)
}

/// `let x = value in body`
#[effectful(Lazy, State<i32>; multi)]
async fn bind(x: &'static str, value: Term, body: Term) -> Value {
    app(abs(x, body).await, value).await
}

#[effectful(Lazy, State<i32>; multi)]
async fn sum(left: Term, right: Term) -> Value {
    Value::Int(left.await.int() + right.await.int())
}

fn name(x: &'static str) -> Term {
    var(x).widen()
}

#[test]
fn a_nested_call_shares_the_memo() {
    // let x = tick in (let y = x in y + y) + x
    let inner = bind("y", name("x"), sum(name("y"), name("y")));
    assert_eq!(under_each(bind("x", tick(), sum(inner, name("x")))), [(3, 1), (6, 3), (3, 1)]);
}

#[test]
fn an_argument_sees_the_callers_variables() {
    // let x = 10 in let y = x in let x = tick in y
    let inner = bind("y", name("x"), bind("x", tick(), name("y")));
    let program = bind("x", pure(Value::Int(10)).widen(), inner);
    assert_eq!(under_each(program), [(10, 1), (10, 0), (10, 0)]);
}

#[test]
fn a_closure_keeps_its_variables() {
    // let f = (let x = tick in λy. x) in f 0 + f 0
    let call = susp!(in Lazy, State<i32>; multi => {
        app(var("f").await, pure(Value::Int(0)).widen()).await
    });
    let function = bind("x", tick(), abs("y", name("x")).widen());
    let program = bind("f", function, sum(call.clone(), call));
    assert_eq!(under_each(program), [(2, 1), (3, 2), (2, 1)]);
}
