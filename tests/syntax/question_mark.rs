//! `?` in each kind of clause.

use hop::effects::{Writer, writer};
use hop::prelude::*;
use std::num::ParseIntError;

effect! {
    Parse {
        fn at_once(text: &str) -> u8;
        fn after_awaiting(text: &str) -> u8;
        fn before_capturing(text: &str) -> u8;
        fn after_resuming(text: String) -> u8;
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Bad;

impl From<ParseIntError> for Bad {
    fn from(_: ParseIntError) -> Self {
        Self
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn parsing() handles Parse: u8 -> Result<u8, Bad> uses Writer<char> {
        at_once(text), k => k.resume(pure(text.parse()?)),
        after_awaiting(text), k => {
            writer::tell('a').await;
            let number = text.parse()?;
            writer::tell('b').await;
            k.resume(pure(number))
        }
        before_capturing(text), k => {
            let rest = k.resume(pure(text.parse()?));
            susp! { rest.await.map(|n| n + 100) }
        }
        after_resuming(text), k => {
            let answer = k.resume(pure(1)).await?;
            writer::tell('r').await;
            pure(Ok(answer + text.parse::<u8>()?))
        }
        return x => pure(Ok(x.checked_sub(1).ok_or(Bad)? + 1)),
    }
}

macro_rules! suite {
    ($($mode:ident),*) => {$(
        #[test]
        fn $mode() {
            let run = |kind: u8, text: &'static str| {
                let body = susp!(move in Parse, Writer<char>; $mode => {
                    let number = susp!(move => match kind {
                        0 => at_once(text).await,
                        1 => after_awaiting(text).await,
                        2 => before_capturing(text).await,
                        3 => after_resuming(text.into()).await,
                        _ => after_resuming("1".into()).await + at_once(text).await,
                    });
                    hop::finally(number, writer::tell('f')).await
                });
                let (answer, told) = body.handle(parsing()).handle(writer::collect()).run();
                (answer, String::from_iter(told))
            };
            for (kind, good, told, told_if_bad) in
                [(0, 7, "f", "f"), (1, 7, "abf", "af"), (2, 107, "f", "f"), (3, 8, "fr", "fr"), (4, 9, "fr", "f")]
            {
                assert_eq!(run(kind, "7"), (Ok(good), told.into()), "{kind}");
                assert_eq!(run(kind, "x"), (Err(Bad), told_if_bad.into()), "{kind}");
            }
            assert_eq!(run(0, "0").0, Err(Bad));
        }
    )*};
}

mod the_failure_is_the_answer_and_clean_up_runs {
    use super::*;

    suite!(once, sendable, multi);
}

#[test]
fn an_option_ends_a_clause_but_not_from_inside_a_closure_or_a_block() {
    effect! { Pop { fn pop() -> u8; fn peek() -> Option<u8>; } }

    handler! {
        #[modes(once, multi)]
        fn stack<A>(mut items: Vec<u8>) handles Pop: A -> Option<A> {
            pop(), k => {
                items.first()?;
                let half = |n: u8| Some(n.checked_sub(2)? / 2);
                let item = half(items.pop()?).unwrap_or(0);
                k.resume(items, pure(item))
            }
            peek(), k => {
                let last = items.last().copied();
                k.resume(items, susp! { Some(last? + 1) })
            }
            return x => pure(Some(x)),
        }
    }

    let body = || susp!(in Pop => (pop().await, pop().await, peek().await));
    assert_eq!(body().handle(stack(vec![1, 8])).run(), Some((3, 0, None)));
    assert_eq!(body().handle(stack(vec![8])).run(), None);
}
