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
