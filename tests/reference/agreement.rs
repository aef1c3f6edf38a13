//! hop gives the answers that the reduction rules give.

use crate::calculus::Definitions;
use crate::embedding::{OUTERMOST, multi, once};
use crate::program::{AFFINE, ALL, Handler, Sub, programs, runner, stacks};
use proptest::prelude::*;
use proptest::test_runner::TestError;

type Case = (Sub, Vec<Handler>);

fn cases(handlers: &'static [Handler]) -> impl Strategy<Value = Case> {
    (programs(handlers), stacks(handlers))
}

fn source(program: &Sub, handlers: &[Handler]) -> String {
    let body = format!("{{let f = Int 0 in {program}}}");
    handlers.iter().chain(&OUTERMOST).fold(body, |m, handler| format!("({handler} {m})")) + "!"
}

fn compare(
    count: u32,
    cases: impl Strategy<Value = Case>,
    run: impl Fn(&Sub, &[Handler]) -> String,
) -> Result<(), TestError<Case>> {
    let definitions = Definitions::handlers();
    // A memory checker asks for fewer.
    let count = std::env::var("HOP_PROGRAMS").map_or(count, |fewer| fewer.parse().unwrap());
    runner(count).run(&cases, |(program, handlers)| {
        let source = source(&program, &handlers);
        prop_assert_eq!(run(&program, &handlers), definitions.evaluate(&source), "for {}", source);
        Ok(())
    })
}

#[test]
fn multi_agrees_with_the_rules() {
    compare(10_000, cases(ALL), multi::run).unwrap();
}

#[test]
fn once_agrees_with_the_rules() {
    compare(2_000, cases(AFFINE), once::run).unwrap();
}

/// The comparison would be worth little if the programs could not tell these handlers apart.
#[test]
fn a_handler_with_other_semantics_is_noticed() {
    use Handler::*;
    for (right, wrong) in [(Catch2, Catch), (Catch1, Catch), (Catch2, Catch1), (Listen, Writer)] {
        let outcome = compare(1_000, cases(ALL).no_shrink(), |program, handlers| {
            let swap = |&handler| if handler == right { wrong } else { handler };
            multi::run(program, &handlers.iter().map(swap).collect::<Vec<_>>())
        });
        assert!(matches!(outcome, Err(TestError::Fail(..))), "{wrong} passes for {right}");
    }
}
