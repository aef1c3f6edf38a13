//! `hop::laws` on generated programs: evidence for six handlers, and counterexamples for three.

use crate::embedding::multi::{Lambda, embed, h_lam};
use crate::handlers::*;
use crate::lambda::{self, AbsSite, Env, Value, abs, app, h_lam0, h_lam1, var};
use crate::more_handlers::*;
use crate::program::{ALL, Sub, programs, runner};
use crate::writer::{Writer, h_writer};
use hop::laws::{Bag, Violation, both_orders, return_lemma};
use hop::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::TestError;
use std::cell::Cell;

type Verdict = Result<Bag<i32>, Violation<i32>>;

const CASES: u32 = 500;

fn holds<S: Strategy>(programs: S, check: impl Fn(&S::Value) -> Verdict) {
    let with_values = Cell::new(0);
    let outcome = runner(CASES).run(&programs, |program| {
        with_values.set(with_values.get() + u32::from(!check(&program)?.is_empty()));
        Ok(())
    });
    outcome.unwrap();
    assert!(with_values.get() > CASES / 2, "most bags are empty, and so equal");
}

/// A program on which the check fails, shrunk.
fn counterexample<S: Strategy>(programs: S, check: impl Fn(&S::Value) -> Verdict) -> S::Value {
    match runner(CASES).run(&programs, |program| Ok(check(&program).map(drop)?)) {
        // Running it again tells a violation from a panic.
        Err(TestError::Fail(_, program)) => {
            println!("{program:?}: {}", check(&program).unwrap_err());
            program
        }
        other => panic!("no counterexample: {other:?}"),
    }
}

type Unhandled = Row![Lambda, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer];

/// A generated program, with the one effect handled that no test here is about.
fn code(program: &Sub) -> Susp<'static, i32, Unhandled, Row![Stack], Multi> {
    embed(program.clone(), None).handle(h_stack(vec![4, 5]))
}

/// `test: inner => one, other => outer;` swaps two handlers between the others.
macro_rules! separate {
    ($($test:ident: $($inner:expr)? => $one:expr, $other:expr => $($outer:expr),*;)*) => {$(
        #[test]
        fn $test() {
            holds(programs(ALL), |p| {
                both_orders!(code(p)$(.handle($inner))?, $one, $other; $($outer,)* h_nd(), h_writer(Vec::new()))
            });
        }
    )*};
}

// hLam uses `Abort`, so hAbort has to stay outside it.
separate! {
    st_and_abort: h_lam(6) => h_state(1), h_abort() => h_read(2), h_local(3), h_catch();
    st_and_read: h_lam(6) => h_state(1), h_read(2) => h_local(3), h_abort(), h_catch();
    st_and_local: h_lam(6) => h_state(1), h_local(3) => h_read(2), h_abort(), h_catch();
    st_and_catch: h_lam(6) => h_state(1), h_catch() => h_read(2), h_local(3), h_abort();
    abort_and_read: h_lam(6) => h_abort(), h_read(2) => h_local(3), h_state(1), h_catch();
    abort_and_local: h_lam(6) => h_abort(), h_local(3) => h_read(2), h_state(1), h_catch();
    abort_and_catch: h_lam(6) => h_abort(), h_catch() => h_read(2), h_local(3), h_state(1);
    read_and_local: h_lam(6) => h_read(2), h_local(3) => h_state(1), h_abort(), h_catch();
    read_and_catch: h_lam(6) => h_read(2), h_catch() => h_local(3), h_state(1), h_abort();
    local_and_catch: h_lam(6) => h_local(3), h_catch() => h_read(2), h_state(1), h_abort();
    lam_and_st: => h_lam(6), h_state(1) => h_read(2), h_local(3), h_abort(), h_catch();
    lam_and_read: => h_lam(6), h_read(2) => h_local(3), h_state(1), h_abort(), h_catch();
    lam_and_local: => h_lam(6), h_local(3) => h_read(2), h_state(1), h_abort(), h_catch();
    lam_and_catch: => h_lam(6), h_catch() => h_read(2), h_local(3), h_state(1), h_abort();
}

#[test]
fn every_handler_satisfies_the_return_lemma() {
    holds(any::<(i32, i32)>(), |&(v, p)| {
        return_lemma!(in State<i32> => v, h_state(p))?;
        return_lemma!(in Abort => v, h_abort())?;
        return_lemma!(in Read => v, h_read(p))?;
        return_lemma!(in Local<i32> => v, h_local(p))?;
        return_lemma!(in Catch => v, h_catch())?;
        return_lemma!(
            in Lambda, Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer; multi => v,
            h_lam(p);
            h_stack(Vec::new()), h_read(p), h_local(p), h_state(p), h_abort(), h_catch(), h_nd(),
            h_writer(Vec::new())
        )?;
        // So the lemma alone does not make a concern separate.
        return_lemma!(in NonDet; multi => v, h_nd())?;
        return_lemma!(in Catch; multi => v, h_catch2())?;
        return_lemma!(
            in lambda::Lambda<AbsSite<i32, Row![State<i32>]>>, State<i32>; multi => v,
            h_lam1(Env::new());
            h_state(p)
        )
    });
}

/// `test: one, other => outer, forms;` needs a counterexample that has each of these forms.
macro_rules! interact {
    ($($test:ident: $one:expr, $other:expr => $outer:expr, $forms:expr;)*) => {$(
        #[test]
        fn $test() {
            let found = counterexample(programs(ALL), |p| {
                let code = code(p).handle(h_lam(6)).handle(h_read(2)).handle(h_local(3));
                both_orders!(code.clone(), $one, $other; $outer, h_abort(), h_writer(Vec::new()))
            });
            assert!($forms.iter().all(|form| found.to_string().contains(form)), "{found}");
        }
    )*};
}

interact! {
    nd_interacts_with_st: h_nd(), h_state(1) => h_catch(), ["flip", "put", "get"];
    nd_interacts_with_catch: h_nd(), h_catch() => h_state(1), ["flip"];
    catch2_interacts_with_st: h_catch2(), h_state(1) => h_nd(), ["catch", "put", "get"];
}

/// A statement of a program with the example's lambda effect, whose bodies perform only `State`.
#[derive(Clone, Debug, PartialEq)]
enum Step {
    Put(i32),
    /// Makes `λx. x + get`, which first calls the function before it, if there is one.
    Define,
    /// Passes the result so far through the last function.
    Call,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![(0..9).prop_map(Step::Put), Just(Step::Define), Just(Step::Call)];
    prop::collection::vec(step, 0..10)
}

#[effectful(lambda::Lambda<Site>, State<i32>; multi)]
async fn follow<Site: Clone + 'static>(steps: Vec<Step>) -> i32 {
    let mut last = None;
    let mut result = 0;
    for step in steps {
        match step {
            Step::Put(n) => put(n).await,
            Step::Define => {
                let body = susp! {
                    let x = call(last, var("x").await.int()).await;
                    Value::Int(x + get().await)
                };
                last = Some(abs("x", body).await);
            }
            Step::Call => result = call(last.clone(), result).await,
        }
    }
    result
}

#[effectful(lambda::Lambda<Site>; multi)]
async fn call<Site: Clone + 'static>(function: Option<Value<Site>>, n: i32) -> i32 {
    let Some(function) = function else { return n };
    app(function, Value::Int(n)).await.int()
}

#[test]
fn lam0_and_st() {
    holds(steps(), |steps| both_orders!(follow(steps.clone()), h_lam0(Env::new()), h_state(0)));
}

#[test]
fn lam1_interacts_with_st() {
    let found = counterexample(steps(), |steps| {
        both_orders!(follow(steps.clone()), h_lam1(Env::new()), h_state(0))
    });
    assert_eq!(found, [Step::Define, Step::Put(1), Step::Call]);
}
