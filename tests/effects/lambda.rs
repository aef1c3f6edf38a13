use hop::effects::lambda::{self, Body, Closure, Lambda, Strategy, abs, app, var};
use hop::effects::state::{self, State, get, put};
use hop::effects::{Error, NonDet, error, nondet};
use hop::prelude::*;
use std::rc::Rc;

const STRATEGIES: [Strategy; 3] = [Strategy::Value, Strategy::Name, Strategy::Need];

#[derive(Clone, Debug)]
enum Value {
    Number(i32),
    Function(Closure<Value>),
}

impl lambda::Value for Value {
    type Name = char;
    type Effects = Row![State<i32>, Error<()>, NonDet];
}

type Term = Body<Value>;

impl Value {
    fn number(self) -> i32 {
        let Self::Number(n) = self else { panic!("{self:?} is not a number") };
        n
    }
}

/// Declares functions that build terms.
macro_rules! terms {
    ($(fn $name:ident($($parameters:tt)*) $body:block)*) => {$(
        #[effectful(Lambda<Value>, State<i32>, Error<()>, NonDet; multi)]
        async fn $name($($parameters)*) -> Value $body
    )*};
}

terms! {
    fn number(n: i32) { Value::Number(n) }
    fn name(x: char) { var(x).await.unwrap_or(Value::Number(-1)) }
    fn function(x: char, body: Term) { Value::Function(abs(x, body).await) }
    fn call(function: Term, argument: Term) {
        let Value::Function(function) = function.await else { panic!("not a function") };
        app(function, argument).await
    }
    fn add(left: Term, right: Term) { Value::Number(left.await.number() + right.await.number()) }
    fn tick() {
        put(get().await + 1).await;
        Value::Number(get().await)
    }
    fn coin() { Value::Number(nondet::choose([1, 10]).await) }
    fn raise() { error::throw(()).await }
    fn attempt(body: Term, fallback: Term) { error::catch(body, move |()| fallback).await }
}

fn bind(x: char, value: Term, body: Term) -> Term {
    call(function(x, body), value)
}

/// Each alternative's number and last state, which must not depend on where `Lambda` is handled.
fn run(term: &Term, strategy: Strategy) -> Vec<(Option<i32>, i32)> {
    let inside = term.clone().handle(lambda::by(strategy)).handle(error::to_result());
    let inside = inside.handle(state::with(0)).handle(nondet::all()).run();
    let outside = term.clone().handle(error::to_result()).handle(state::with(0));
    let outside = outside.handle(nondet::all()).handle(lambda::by(strategy)).run();
    let [inside, outside] = [inside, outside].map(|results| {
        let plain = |(value, last): (Result<Value, ()>, _)| (value.ok().map(Value::number), last);
        results.into_iter().map(plain).collect::<Vec<_>>()
    });
    assert_eq!(inside, outside);
    inside
}

#[track_caller]
fn assert_always(term: Term, expected: i32) {
    for strategy in STRATEGIES {
        assert_eq!(run(&term, strategy)[0].0, Some(expected), "{strategy:?}");
    }
}

#[test]
fn a_call_substitutes_its_argument() {
    assert_always(bind('x', number(2), add(name('x'), name('x'))), 4);
    assert_always(bind('x', number(1), add(bind('x', number(10), name('x')), name('x'))), 11);
}

#[test]
fn functions_and_arguments_see_the_variables_of_where_they_were_written() {
    let shadowed = bind('x', number(2), call(name('f'), number(0)));
    assert_always(bind('x', number(1), bind('f', function('_', name('x')), shadowed)), 1);
    assert_always(bind('x', number(1), bind('y', name('x'), bind('x', number(2), name('y')))), 1);
    assert_always(call(bind('x', number(1), function('_', name('x'))), number(0)), 1);
}

#[test]
fn a_variable_is_unknown_outside_its_function() {
    assert_always(add(bind('x', number(5), number(0)), name('x')), -1);
    let caller = bind('x', number(5), call(name('f'), number(0)));
    assert_always(bind('f', function('_', name('x')), caller), -1);
}

#[test]
fn a_throw_leaves_the_scope_of_a_call() {
    assert_always(bind('x', number(1), attempt(bind('x', number(2), raise()), name('x'))), 1);
}

#[test]
fn the_strategy_decides_how_often_an_argument_runs() {
    let ticks = |body| {
        let term = bind('x', tick(), body);
        STRATEGIES.map(|strategy| run(&term, strategy)[0])
    };
    assert_eq!(ticks(number(0)), [(Some(0), 1), (Some(0), 0), (Some(0), 0)]);
    assert_eq!(ticks(add(name('x'), name('x'))), [(Some(2), 1), (Some(3), 2), (Some(2), 1)]);
    let first_read_in_a_call = add(bind('y', number(0), name('x')), name('x'));
    assert_eq!(ticks(first_read_in_a_call), [(Some(2), 1), (Some(3), 2), (Some(2), 1)]);
}

#[test]
fn an_argument_that_throws_is_caught_where_it_is_read_and_runs_again() {
    let caught = || attempt(name('x'), number(1));
    let term = bind('x', add(tick(), raise()), add(caught(), caught()));
    let results = STRATEGIES.map(|strategy| run(&term, strategy)[0]);
    assert_eq!(results, [(None, 1), (Some(2), 2), (Some(2), 2)]);
}

#[test]
fn by_need_a_choice_in_an_argument_is_made_once() {
    let term = bind('x', coin(), add(name('x'), name('x')));
    let sums = |strategy| run(&term, strategy).iter().flat_map(|run| run.0).collect::<Vec<_>>();
    assert_eq!(STRATEGIES.map(sums), [vec![2, 20], vec![2, 11, 11, 20], vec![2, 20]]);
}

#[test]
fn by_need_backtracking_does_not_run_an_argument_again() {
    let term = bind('x', tick(), add(coin(), name('x')));
    assert_eq!(run(&term, Strategy::Need), [(Some(2), 1), (Some(11), 0)]);
}

#[test]
fn a_long_chain_of_closures_is_dropped_whole_without_native_recursion() {
    crate::on_a_small_stack(|| {
        for strategy in STRATEGIES {
            let guard = Rc::new(());
            let innermost = Rc::downgrade(&guard);
            let chain = susp!(in Lambda<Value>, State<i32>, Error<()>, NonDet; multi => {
                let held = innermost.upgrade();
                let mut last = function('_', susp! { drop(held); Value::Number(0) }).await;
                for _ in 0..20_000 {
                    last = bind('x', pure(last).widen(), function('_', name('x'))).await;
                }
                last
            });
            let handled = chain.handle(lambda::by(strategy)).handle(error::to_result());
            let kept = handled.handle(state::with(0)).handle(nondet::first()).run();
            assert_eq!(Rc::strong_count(&guard), 2);
            drop(kept);
            assert_eq!(Rc::strong_count(&guard), 1);
        }
    });
}

type Variables = Vec<(char, Value)>;

handler! {
    /// The paper's handler: by value, with lexical scope.
    #[modes(multi)]
    fn own<A>(scope: Variables) handles Lambda<Value>: A -> A {
        abs(x, body), k => k.resume(scope.clone(), pure(Closure::new(x, body, scope))),
        var(x), k => {
            let found = scope.iter().rfind(|(name, _)| *name == x).map(|(_, value)| value.clone());
            k.resume(scope, pure(found.map(|value| pure(value).widen())))
        }
        app(function, argument), k => k.resume(scope, pure(enter(function, argument))),
    }
}

terms! {
    fn enter(function: Closure<Value>, argument: Term) {
        let mut scope = function.environment::<Variables>().unwrap().clone();
        let value = argument.await;
        scope.push((*function.parameter(), value));
        let call = function.body().handle(own(scope));
        call.await
    }
}

#[test]
fn a_users_handler_agrees_with_the_standard_one() {
    let shadowed = bind('x', number(2), call(name('f'), number(0)));
    let lexical = bind('x', coin(), bind('f', function('_', add(name('x'), tick())), shadowed));
    let thrown =
        bind('x', tick(), attempt(bind('x', number(7), raise()), add(name('x'), name('y'))));
    for (term, expected) in
        [(lexical, vec![(Some(2), 1), (Some(11), 1)]), (thrown, vec![(Some(0), 1)])]
    {
        assert_eq!(run(&term, Strategy::Value), expected);
        let handled = term.handle(own(Vec::new())).handle(error::to_result());
        let results = handled.handle(state::with(0)).handle(nondet::all()).run();
        assert!(
            results
                .into_iter()
                .map(|(value, last)| (value.ok().map(Value::number), last))
                .eq(expected)
        );
    }
}
