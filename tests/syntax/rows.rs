use crate::common::*;
use hop::prelude::*;
use hop::row::Includes;

#[effectful(Log, State<i32>, Abort)]
async fn work() -> i32 {
    log("work").await;
    get().await
}

#[test]
fn handling_moves_a_label_and_resurfacing_moves_it_back() {
    let handled: Susp<'_, _, Row![Log, Abort], Row![State<i32>]> = work().handle(state(1));
    let back: Susp<'_, _, Row![State<i32>, Log, Abort]> = handled.resurface();
    let reordered: Susp<'_, _, Row![Abort, State<i32>, State<u8>, Log]> = back.widen();
    let all = reordered
        .handle(state(0_u8))
        .handle(state(2_i32))
        .handle(attempt())
        .handle(lines(Vec::new()));
    assert_eq!(all.run().0, Some((((1, 1), 0), 2)));
}

#[test]
fn a_function_is_generic_in_the_remaining_row() {
    #[effectful(..R)]
    async fn guarded<A, R>(body: Susp<'_, A, Row![State<i32>, Abort, ..R]>) -> Option<A> {
        body.handle(state(3)).handle(attempt()).await.map(|(x, _)| x)
    }

    fn in_any_order<'a, A: 'a, E, P>(body: Susp<'a, A, E>) -> Susp<'a, Option<A>, E::Rest>
    where
        E: Includes<Row![State<i32>, Abort], P, Rest: 'a>,
    {
        guarded(body.select())
    }

    assert_eq!(in_any_order(work()).handle(lines(Vec::new())).run().0, Some(3));
}

#[test]
fn enacted_code_may_repeat_a_label() {
    #[effectful(Log, ..R)]
    async fn traced<R>(body: Susp<'_, i32, R>) -> i32 {
        log("before").await;
        susp! { body.await }.await
    }

    let body = susp!(in Abort, State<i32>, Log => traced(work()).await);
    assert_eq!(
        body.handle(state(0)).handle(attempt()).handle(lines(Vec::new())).run().1,
        ["before", "work"]
    );
}

#[test]
fn an_alias_names_the_end_of_a_row() {
    type Services = Row![Log, State<i32>];

    #[effectful(..Services; multi)]
    async fn read() -> i32 {
        get().await
    }

    #[effectful(Abort, ..Services)]
    async fn both() -> i32 {
        read().await + susp!(in ..Services => get::<i32>().await).await + work().await
    }

    let all = both().handle(attempt()).handle(state(2)).handle(lines(Vec::new()));
    assert_eq!(all.run().0.0, Some(6));
}

#[effectful(..R)]
async fn or_zero<R>(body: Susp<'_, i32, Row![Abort, ..R]>) -> i32 {
    body.handle(attempt()).await.unwrap_or(0)
}

#[test]
fn one_call_fits_any_suspension_to_a_row_with_a_variable() {
    #[effectful(..R)]
    async fn first_of<T, R>(body: Susp<'_, (i32, T), Row![Abort, ..R]>) -> i32 {
        body.handle(attempt()).await.map_or(0, |pair| pair.0)
    }

    let last = or_zero(work().fit());
    assert_eq!(last.handle(state(1)).handle(lines(Vec::new())).run().0, (1, 1));

    let latent = susp!(in Log, State<i32>, Abort => work().await).handle(state(2));
    let latent = susp!(move in Log, Abort, State<u8> => latent.await.0).handle(state(0_u8));
    #[effectful(..R)]
    async fn first<T, R>(body: Susp<'_, (i32, T), Row![Abort, Log, ..R]>) -> Option<i32> {
        body.handle(attempt()).handle(lines(Vec::new())).await.0.map(|pair| pair.0)
    }
    assert_eq!(first(latent.fit_to::<Row![Abort, Log], _>()).run(), Some(2));

    assert_eq!(or_zero(pure(3).fit()).run(), 3);
    let logged = susp!(in Log, Abort => 4).handle(lines(Vec::new()));
    assert_eq!(first_of(logged.fit()).run(), 4);
}

#[test]
fn a_row_that_ends_in_a_variable_fits_too() {
    #[effectful(Log, ..R)]
    async fn both<R>(with: Susp<'_, i32, Row![Log, Abort, ..R]>, without: Susp<'_, i32, R>) -> i32 {
        or_zero(with.fit()).await + or_zero(without.allow()).await
    }

    let sum = both(work().fit_to::<Row![Log, Abort], _>(), get().widen());
    assert_eq!(sum.handle(state(2)).handle(lines(Vec::new())).run().0, (4, 2));
}
