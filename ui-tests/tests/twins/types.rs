use hop::prelude::*;
use ui_tests::*;

#[test]
fn resumption_parameter_and_answer_have_their_declared_types() {
    handler! {
        #[modes(once, sendable, multi)]
        fn counter<A>(n: u32) handles Ask: A -> Option<A> {
            ask(), k => if n < 2 { k.resume(n + 1, pure(n)) } else { pure(None) },
            return x => pure(Some(x)),
        }
    }

    let run = |start| susp!(in Ask => ask().await + ask().await).handle(counter(start)).run();
    assert_eq!([0, 1].map(run), [Some(1), None]);
}

#[test]
fn a_polymorphic_result_comes_from_the_arguments() {
    handler! {
        fn rightmost<T>() handles Pick: T -> T { either(_, right), k => k.resume(pure(right)) }
    }

    assert_eq!(either('a', 'b').handle(rightmost()).run(), 'b');
}
