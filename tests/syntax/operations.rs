use crate::common::*;
use hop::prelude::*;
use std::cell::Cell;

effect! {
    Error<E> {
        fn raise(error: E) -> !;
        fn recover<A>(body: Susp<A>, on_error: impl FnOnce(E) -> Susp<A>) -> A;
        fn retry<A>(times: u32, body: impl FnMut() -> Susp<A>) -> Result<A, Vec<E>>;
    }
}

handler! {
    fn errors<E: 'static, A>() handles Error<E>: A -> Result<A, E> {
        raise(error), _ => pure(Err(error)),
        recover(body, on_error), k => k.resume(susp! {
            match body.handle(errors()).await {
                Ok(x) => x,
                Err(error) => on_error(error).await,
            }
        }),
        retry(times, mut body), k => k.resume(susp! {
            let mut failures = Vec::new();
            for _ in 0..times {
                match body().handle(errors()).await {
                    Ok(x) => return Ok(x),
                    Err(error) => failures.push(error),
                }
            }
            Err(failures)
        }),
        return x => pure(Ok(x)),
    }
}

#[test]
fn a_closure_gives_a_sub_computation_that_takes_its_parameter_along() {
    let mut seen = Vec::new();
    let body = susp!(in Error<u8> => {
        recover(susp! { raise(3).await }, |code| susp! {
            seen.push(code);
            code + 1
        })
        .await
    });
    assert_eq!(body.handle(errors()).run(), Ok(4));
    assert_eq!(seen, [3]);
}

#[test]
fn a_closure_gives_many_sub_computations() {
    let tries = Cell::new(0);
    let run = |times| {
        let body = susp!(in Error<u8> => {
            retry(times, || susp! {
                tries.set(tries.get() + 1);
                if tries.get() < 4 { raise(tries.get()).await } else { "done" }
            })
            .await
        });
        body.handle(errors()).run()
    };
    assert_eq!(run(2), Ok(Err(vec![1, 2])));
    assert_eq!(run(2), Ok(Ok("done")));
}

#[test]
fn an_operation_or_a_function_is_a_sub_computation() {
    #[effectful(State<i32>)]
    async fn reset() {
        put(5).await;
    }

    let body = susp!(in Error<u8>, State<i32> => {
        recover(reset(), |_| put(6)).await;
        recover(get(), |_| pure(0)).await
    });
    assert_eq!(body.handle(errors()).handle(state(0)).run(), (Ok(5), 5));
}

effect! {
    Shapes {
        fn swap<A, B>(pair: (A, B), label: &str) -> (B, A, usize);
        fn last<A>(items: Vec<A>, default: Option<A>) -> Option<A>;
        fn all<A>(bodies: Vec<Susp<(A, u8)>>) -> Vec<A>;
        fn map<A, B>(items: Vec<A>, change: impl Fn(A, &mut u8) -> B) -> Vec<B>;
        fn first_word(text: &str) -> &str;
        fn fill(buffer: &mut [u8]);
        fn stored(body: Susp<'static, u8, Row![Log]>) -> Vec<String>;
    }
}

handler! {
    fn shapes<T>() handles Shapes: T -> T {
        swap((a, b), label), k => k.resume(pure((b, a, label.len()))),
        last(mut items, default), k => k.resume(pure(items.pop().or(default))),
        all(bodies), k => k.resume(susp! {
            let mut values = Vec::new();
            for body in bodies {
                values.push(body.await.0);
            }
            values
        }),
        map(items, change), k => {
            let mut count = 0;
            k.resume(pure(items.into_iter().map(|item| change(item, &mut count)).collect()))
        }
        first_word(text), k => k.resume(pure(text.split(' ').next().unwrap())),
        fill(buffer), k => {
            buffer.fill(7);
            k.resume(pure(()))
        }
        stored(body), k => k.resume(pure(body.handle(lines(Vec::new())).run().1)),
    }
}

#[test]
fn type_parameters_stand_in_each_supported_position() {
    let body = susp!(in Shapes => {
        let text = String::from("borrowed");
        assert_eq!(swap((&text, [9_u64; 40]), "abc").await, ([9; 40], &text, 3));
        assert_eq!(last(vec![text.clone()], None).await, Some(text));
        assert_eq!(last(Vec::new(), Some(1)).await, Some(1));
        assert_eq!(all(vec![susp! { ('a', 0) }, susp! { ('b', 0) }]).await, ['a', 'b']);
        map(vec!["x", "y"], |item, count| {
            *count += 1;
            format!("{item}{count}")
        })
        .await
    });
    assert_eq!(body.handle(shapes()).run(), ["x1", "y2"]);
}

#[test]
fn arguments_and_results_borrow() {
    let body = susp!(in Shapes => {
        let (text, mut buffer) = (String::from("two words"), [0; 2]);
        let word = first_word(&text).await;
        fill(&mut buffer).await;
        (word.to_owned(), buffer)
    });
    assert_eq!(body.handle(shapes()).run(), ("two".to_owned(), [7, 7]));
}

#[test]
fn a_suspension_with_a_row_is_a_value() {
    let body = susp!(in Log => {
        log("inside").await;
        0
    });
    assert_eq!(stored(body).handle(shapes()).run(), ["inside"]);
}

#[test]
fn the_effect_type_helps_inference() {
    let body =
        susp!(in State<i32>, State<char> => (State::<i32>::get().await, get::<char>().await));
    assert_eq!(body.handle(state(1)).handle(state('a')).run(), (((1, 'a'), 1), 'a'));
}

#[test]
fn a_free_function_leaves_a_defaulted_parameter_at_its_default() {
    effect! { Ask<Tag = ()> { fn ask() -> u8; } }
    handler! {
        fn answer<Tag: 'static, A>(n: u8) handles Ask<Tag>: A -> A { ask(), k => k.resume(n, pure(n)) }
    }
    enum Other {}

    let body = susp!(in Ask<Other>, Ask => (ask().await, Ask::<Other>::ask().await));
    assert_eq!(body.handle(answer::<(), _>(1)).handle(answer(2)).run(), (1, 2));
}
