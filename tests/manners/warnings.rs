//! This crate denies warnings. So a spurious one fails it, and so does an `#[expect]` that is not met.
//!
//! The items are written out, as the compiler keeps quiet about much that a `macro_rules!` makes.

use crate::common::*;
use hop::prelude::*;

effect! { Stop { fn stop(reason: &str) -> !; } }

handler! {
    #[modes(once, sendable, multi)]
    fn stopped<A>() handles Stop: A -> Option<A> {
        stop(_), _ => pure(None),
        return x => pure(Some(x)),
    }

    #[modes(once, sendable, multi)]
    fn forbidden<A>() handles Ask: A -> A uses Stop {
        ask(), _ => stop("asked").await,
        return _ => panic!("it should have asked"),
    }

    fn careless<A>(limit: u32) handles Stop: A -> A {
        stop(reason), k => {
            drop(k);
            panic!("{reason}")
        }
    }
}

#[effectful(Stop)]
async fn stops() -> u32 {
    stop("always").await
}

#[effectful(Stop; sendable)]
async fn loops() -> ! {
    loop {
        if std::hint::black_box(true) {
            stop("at last").await;
        }
    }
}

#[effectful(Stop; multi)]
async fn returns() -> u32 {
    if std::hint::black_box(true) {
        return 1;
    }
    stop("never").await
}

#[effectful]
async fn unfinished() -> u32 {
    unimplemented!()
}

#[test]
fn a_body_or_clause_that_diverges_raises_no_warning() {
    assert_eq!(stops().handle(stopped()).run(), None);
    assert!(loops().handle(stopped()).run().is_none());
    assert_eq!(returns().handle(stopped()).run(), Some(1));
    assert_eq!(
        susp!(in Ask, Stop => ask().await).handle(forbidden()).handle(stopped()).run(),
        None
    );
    assert_eq!(susp!(in Stop => 1).handle(careless(0)).run(), 1);
    drop(unfinished());
}

#[test]
fn dead_code_still_raises_one() {
    #[effectful(Stop)]
    #[expect(unreachable_code)]
    async fn once() -> u32 {
        stop("early").await;
        std::hint::black_box(1)
    }

    assert_eq!(once().handle(stopped()).run(), None);
}

#[test]
fn unused_arguments_and_variables_still_raise_one() {
    #[effectful(Ask)]
    async fn argument(
        #[expect(unused_variables)] unused: u32,
        #[expect(unused_mut)] mut n: u32,
    ) -> u32 {
        n
    }

    #[effectful(Ask; multi)]
    #[expect(unused_variables)]
    async fn variable() -> u32 {
        let unused = ask().await;
        ask().await
    }

    handler! {
        fn pattern<A>() handles Stop: A -> Option<A> {
            #[expect(unused_variables)]
            stop(unused), _ => pure(None),
            #[expect(unused_mut)]
            return mut x => pure(Some(x)),
        }

        #[expect(unused_variables)]
        fn whole<A>() handles Ask: A -> A { ask(), k => { let unused = 1; k.resume(pure(2)) } }
    }

    assert_eq!(ask().handle(whole()).run(), 2);
    assert_eq!([run(argument(1, 2)), run(variable())], [2, 7]);
    assert_eq!(stops().handle(pattern()).run(), None);
}

#[test]
#[rustfmt::skip]
fn braces_after_a_heading_raise_none() {
    #[effectful(Ask)]
    async fn short() -> u32 { ask().await }

    assert_eq!(run(susp!(in Ask => { short().await })), 7);
    assert_eq!(run(susp!(in Ask => susp!({ 1 }).await)), 1);
    assert_eq!(run(susp!(move in Ask; multi => { 2 })), 2);
}
