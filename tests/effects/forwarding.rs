//! What a clause passes on is not erased again, however many handlers pass it on.

use crate::on_a_small_stack;
use hop::prelude::*;
use std::any::Any;
use std::fmt::Display;
use std::sync::Arc;

const DEPTH: u32 = if cfg!(debug_assertions) { 20_000 } else { 1_000_000 };

effect! {
    Pick {
        fn either<A>(left: A, right: A) -> A;
        fn swap<A, B>(first: A, second: B) -> (B, A);
        fn nested<A, B>(items: Vec<(Option<A>, Result<B, u8>)>) -> Option<(A, B)>;
        fn call_once<A>(f: impl FnOnce() -> A) -> A;
        fn call_mut<A>(value: A, f: impl FnMut(&mut A)) -> A;
        fn call<A>(value: A, f: impl Fn(&A, &str) -> usize) -> usize;
        fn ignore(f: impl FnOnce());
        fn show(value: impl Display) -> String;
        fn keep(value: impl Any) -> bool;
        fn copy<A: Clone>(value: &A) -> A;
    }

    Ping { fn ping<A>(f: impl FnOnce(u8) -> A) -> A; }
    Pong { fn pong<A>(f: impl FnOnce(u8) -> A) -> A; }

    Again {
        fn again<A>(left: u32, run: bool, body: Susp<Option<A>>, or: impl FnOnce() -> Susp<A>) -> Option<A>;
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn forward<T>() handles Pick: T -> T uses Pick {
        either(left, right), k => k.resume(pure(either(left, right).await)),
        swap(first, second), k => {
            let (first, second) = swap(second, first).await;
            k.resume(pure((second, first)))
        }
        nested(items), k => k.resume(pure(nested(items).await)),
        call_once(f), k => k.resume(pure(call_once(f).await)),
        call_mut(value, f), k => k.resume(pure(call_mut(value, f).await)),
        call(value, f), k => k.resume(pure(call(value, f).await)),
        ignore(f), k => {
            ignore(f).await;
            k.resume(pure(()))
        }
        show(value), k => k.resume(pure(show(value).await)),
        keep(value), k => k.resume(pure(keep(value).await)),
        copy(value), k => k.resume(pure(either(value.clone(), value.clone()).await)),
    }

    #[modes(once, sendable, multi)]
    fn answer<T>() handles Pick: T -> T {
        either(left, _), k => k.resume(pure(left)),
        swap(first, second), k => k.resume(pure((second, first))),
        nested(items), k => k.resume(pure(items.into_iter().find_map(|(a, b)| a.zip(b.ok())))),
        call_once(f), k => k.resume(pure(f())),
        call_mut(mut value, mut f), k => {
            f(&mut value);
            f(&mut value);
            k.resume(pure(value))
        }
        call(value, f), k => k.resume(pure(f(&value, "ab"))),
        ignore(_), k => k.resume(pure(())),
        show(value), k => k.resume(pure(value.to_string())),
        keep(value), k => k.resume(pure(value.is::<char>())),
        copy(value), k => k.resume(pure(value.clone())),
    }

    fn ping_to_pong<T>() handles Ping: T -> T uses Pong { ping(f), k => k.resume(pure(pong(f).await)) }
    fn pong_to_ping<T>() handles Pong: T -> T uses Ping { pong(f), k => k.resume(pure(ping(f).await)) }
    fn pinged<T>() handles Ping: T -> T { ping(f), k => k.resume(pure(f(7))) }

    fn countdown<T>() handles Again: T -> T {
        again(left, run, body, or), k => match (left, run) {
            (0, false) => k.resume(pure(None)),
            (0, true) => k.resume(susp! {
                match body.await {
                    None => Some(or().await),
                    found => found,
                }
            }),
            _ => k.resume(again(left - 1, run, body, or)),
        },
    }
}

in_every_mode! {
    #[test]
    fn values_and_closures_pass_any_number_of_handlers() {
        on_a_small_stack(|| {
            let token = Arc::new(1);
            let held = &token;
            let mut body = body!(Pick => {
                assert_eq!(*either(held.clone(), held.clone()).await, 1);
                assert_eq!(swap(held.clone(), 'b').await, ('b', Arc::new(1)));
                let items = vec![(None, Ok(held.clone())), (Some('a'), Ok(held.clone()))];
                assert_eq!(nested(items).await, Some(('a', Arc::new(1))));
                let (first, second) = (held.clone(), held.clone());
                assert_eq!(call_once(move || first).await, Arc::new(1));
                ignore(move || drop(second)).await;
                assert_eq!(call_mut(vec![0], |list| list.push(1)).await, [0, 1, 1]);
                assert_eq!(call([0; 9], |list, text| list.len() + text.len()).await, 11);
                assert_eq!(show(held.clone()).await, "1");
                assert!(keep('a').await);
                assert_eq!(copy(held).await, Arc::new(1));
            });
            for _ in 0..DEPTH {
                body = body.handle(forward());
            }
            body.handle(answer()).run();
            assert_eq!(Arc::strong_count(&token), 1);
        });
    }
}

#[test]
fn a_closure_passes_between_two_operations() {
    on_a_small_stack(|| {
        let mut body = susp!(in Ping => ping(|n| n + 1).await);
        for _ in 0..DEPTH {
            let there = body.allow::<Pong>().handle(ping_to_pong());
            body = there.allow::<Ping>().handle(pong_to_ping());
        }
        assert_eq!(body.handle(pinged()).run(), 8);
    });
}

#[test]
fn a_sub_computation_passes_any_number_of_calls() {
    on_a_small_stack(|| {
        for run in [false, true] {
            let body = susp!(in Again => again(DEPTH, run, susp! { None }, || susp! { String::from("a") }).await);
            assert_eq!(body.handle(countdown()).run(), run.then(|| "a".into()));
        }
    });
}

#[test]
fn a_closure_of_the_clause_around_one_that_it_was_given_still_runs() {
    effect! { Count { fn count(f: impl FnOnce() -> u32) -> u32; } }
    handler! {
        fn add<T>() handles Count: T -> T uses Count { count(f), k => k.resume(pure(count(move || f() + 1).await)) }
        fn counted<T>() handles Count: T -> T { count(f), k => k.resume(pure(f())) }
    }

    assert_eq!(count(|| 0).handle(add()).handle(add()).handle(add()).handle(counted()).run(), 3);
}
