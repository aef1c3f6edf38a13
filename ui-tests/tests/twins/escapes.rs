use hop::prelude::*;
use ui_tests::*;

#[test]
fn a_sub_computation_runs_in_a_resumption_which_may_escape() {
    handler! {
        fn nonzero() handles Twice: u32 -> u32 {
            twice(body), k => k.resume(susp! {
                match body.await {
                    0 => escape(pure(99)).await,
                    n => n * 2,
                }
            }),
        }
    }

    let run = |n| susp!(in Twice => twice(pure(n)).await + 1).handle(nonzero()).run();
    assert_eq!([0, 2].map(run), [99, 5]);
}

#[test]
fn a_continuation_runs_under_a_new_handler() {
    struct Paused<'a, R>(Option<Susp<'a, Self, R>>);

    handler! {
        fn pause<'a, R>() handles Log: () -> Paused<'a, R> uses ..R within 'a {
            log(_), k => pure(Paused(Some(k.resume(pure(()))))),
            return () => pure(Paused(None)),
        }
    }

    let body = susp!(in Log, State<u32> => {
        log("").await;
        put(get().await + 1).await;
    });
    let (paused, _) = body.handle(pause()).handle(state(0)).run();
    assert_eq!(paused.0.unwrap().handle(state(7)).run().1, 8);
}

#[test]
fn a_stored_body_runs_where_its_effects_are_latent() {
    effect! { Lambda { fn call(body: Susp<'static, u32, Row![State<u32>]>) -> u32; } }
    handler! {
        fn lambda<A>() handles Lambda: A -> A latent State<u32> { call(body), k => k.resume(body) }
    }

    let body = susp!(in Lambda, State<u32> => call(get().widen()).await);
    assert_eq!(body.handle(lambda()).handle(state(3)).run().0, 3);
}
