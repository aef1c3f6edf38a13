use hop::prelude::*;
use ui_tests::*;

#[test]
fn each_operation_has_one_clause_of_its_arity() {
    handler! {
        #[modes(once, sendable, multi)]
        fn constant<S: Clone, A>(s: S) handles State<S>: A -> Option<A> {
            get(), k => k.resume(s.clone(), pure(s)),
            put(_), k => k.resume(s, pure(())),
            return x => pure(Some(x)),
        }
    }

    let body = susp!(in State<u32> => {
        put(2).await;
        get().await
    });
    assert_eq!(body.handle(constant(1)).run(), Some(1));
}

#[test]
fn a_question_mark_makes_its_failure_the_answer() {
    handler! {
        fn parsing<A>(text: &'static str) handles Ask: A -> Option<A> {
            ask(), k => k.resume(text, pure(text.parse::<u32>().ok()?)),
            return x => pure(Some(x)),
        }
    }

    assert_eq!(["7", "x"].map(|text| ask().handle(parsing(text)).run()), [Some(7), None]);
}
