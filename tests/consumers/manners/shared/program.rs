//! The same program for each consumer. It reaches hop only as `crate::fx`.

use crate::fx::{Row, Susp, effectful, escape, handler, pure, susp};

/// Names that an expansion might rely on, each with another meaning.
#[allow(dead_code, unused_macros, non_camel_case_types, non_upper_case_globals)]
#[macro_use]
mod shadows {
    macro_rules! shadow {
        ($($name:ident)*) => { $(pub(super) struct $name;)* };
    }

    shadow!(Option Some None Result Ok Err Box Vec String PhantomData Pin Poll Context Ready Pending);
    shadow!(Send Sync Sized Clone Copy Drop Fn FnMut FnOnce Future IntoFuture Iterator IntoIterator);
    shadow!(Into From Default Once Sendable Multi Op Susp Handler Effect Mode Nil Cons u64 bool drop);

    pub(super) mod core {}
    pub(super) mod std {}
    pub(super) mod hop {}

    macro_rules! unreachable {
        () => {};
    }

    macro_rules! panic {
        () => {};
    }
}

#[allow(unused_imports, clippy::wildcard_imports)]
use shadows::*;

/// The handlers see the effects of another crate by their names alone.
mod handlers {
    #[allow(unused_imports, clippy::wildcard_imports)]
    use super::shadows::*;
    use super::{escape, handler, pure, susp};
    use ::std::option::Option as Maybe;
    use library::{Choice, Everything};

    handler! {
        #[modes(once, sendable, multi)]
        pub(super) fn everything<T: ::std::clone::Clone, A>(value: T, calls: u8) handles Everything<T>: A -> Maybe<A> {
            read(), k => k.resume(value.clone(), calls + 1, pure(value)),
            measure(text), k => susp! {
                let length = text.len();
                k.resume(value, calls, pure(length)).await
            },
            give_up(), _ => pure(Maybe::None),
            attempt(body, otherwise), k => k.resume(value.clone(), calls, susp! {
                match body.handle(everything(value, 0)).await {
                    Maybe::Some(x) => x,
                    Maybe::None if calls > 100 => escape(pure(Maybe::None)).await,
                    Maybe::None => otherwise(calls).await,
                }
            }),
            sort_out(items, extra), k => {
                let all = items.into_iter().flatten().chain(extra.map(|(item, _)| item));
                k.resume(value, calls, pure(all.collect()))
            }
            apply(input, change), k => k.resume(value, calls, pure(change(change(input)))),
            return x => pure(Maybe::Some(x)),
        }

        #[modes(multi)]
        pub(super) fn total() handles Choice: u32 -> u32 {
            flip(), k => susp! { k.clone().resume(pure(true)).await + k.resume(pure(false)).await },
        }
    }
}

crate::fx::effect! {
    Local<T> {
        fn pick<A>(items: ::std::vec::Vec<::std::option::Option<A>>, or: impl FnOnce(T) -> A) -> A;
    }
}

handler! {
    fn first<A>() handles Local<u8>: A -> A {
        pick(items, or), k => k.resume(pure(items.into_iter().flatten().next().unwrap_or_else(|| or(5)))),
    }
}

use ::std::option::Option as Maybe;
use ::std::result::Result as Outcome;
use library::{Choice, Everything, apply, attempt, flip, give_up, measure, read, sort_out};

fn parse(text: &str) -> Outcome<u32, ::std::num::ParseIntError> {
    text.parse()
}

#[effectful(Everything<u32>; crate = crate::fx)]
async fn borrowing(words: &[&str], out: &mut ::std::string::String) -> Maybe<u32> {
    for word in words {
        let line = format!("{word}:{}", measure(word).await);
        out.push_str(&line);
    }
    let failing = susp! { give_up().await };
    let recovered = attempt(failing, |calls| susp! { read().await + u32::from(calls) }).await;
    Maybe::Some(recovered + parse(words.first()?).ok()?)
}

#[effectful(Everything<u32>; sendable; crate = crate::fx)]
async fn sending((step, _): (u32, u8)) -> u32 {
    let items = vec![Outcome::Ok(read().await), Outcome::Err('x')];
    let sum = sort_out(items, Maybe::Some((1, 0))).await.into_iter().sum();
    apply(sum, move |n| n + step).await
}

#[derive(Clone)]
struct Walk {
    steps: u32,
}

impl Walk {
    #[effectful(Choice, Everything<u32>; multi; crate = crate::fx)]
    async fn distance(&self, start: &str) -> Outcome<u32, ::std::num::ParseIntError> {
        let mut position = parse(start)?;
        for step in 0..self.steps {
            let heads = flip().await;
            position += match (heads, step) {
                (true, 0) => library::read_twice().await,
                (true, _) => continue,
                (false, _) => 1,
            };
        }
        while position > 1000 && flip().await {
            position -= 1;
        }
        let Maybe::Some(end) = position.checked_add(read().await) else { give_up().await };
        assert!(end > read().await, "{end}");
        Outcome::Ok(end)
    }
}

/// Clippy still sees the user's own code: an expectation that is not met is a warning.
mod findings {
    use super::{Choice, effectful, flip, handler, pure, susp};

    #[effectful(Choice; crate = crate::fx)]
    #[expect(clippy::needless_return)]
    pub(super) async fn in_function() -> u32 {
        let count = |heads: bool| -> u32 { return heads.into() };
        count(flip().await)
    }

    #[effectful(Choice; multi; crate = crate::fx)]
    #[expect(clippy::identity_op)]
    pub(super) async fn in_multi_block() -> u32 {
        let n = susp! { u32::from(flip().await) }.await;
        n + 0
    }

    handler! {
        pub(super) fn in_clause<A>(next: bool) handles Choice: A -> A {
            #[expect(clippy::nonminimal_bool)]
            flip(), k => k.resume(!!next, pure(next)),
        }
    }
}

pub(crate) fn check() {
    use handlers::{everything, total};

    let mut out = ::std::string::String::new();
    let once = borrowing(&["20", "abc"], &mut out).handle(everything(3, 0)).run();
    assert_eq!((once, out.as_str()), (Maybe::Some(Maybe::Some(23)), "20:2abc:3"));

    let sendable = sending((10, 0)).handle(everything(3, 0));
    assert_eq!(::std::thread::spawn(|| sendable.run()).join().unwrap(), Maybe::Some(24));

    let walk = &Walk { steps: 2 };
    let multi = susp!(in Choice; multi => {
        walk.distance("10").handle(everything(3, 0)).await.unwrap().unwrap()
    });
    assert_eq!(multi.handle(total()).run(), 19 + 20 + 14 + 15);

    let picked: Susp<'_, u8, Row![Local<u8>]> =
        susp!(in _ => pick(vec![Maybe::None], |n: u8| n).await);
    assert_eq!(picked.handle(first()).run(), 5);

    assert_eq!(findings::in_function().handle(findings::in_clause(true)).run(), 1);
    assert_eq!(findings::in_multi_block().handle(total()).run(), 1);
}
