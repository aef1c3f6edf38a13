use hop::prelude::*;
use ui_tests::*;

#[test]
fn each_effect_has_a_handler_before_run() {
    let body = susp!(in Catch, State<i32> => catch(put(5), pure(())).await);
    assert_eq!(body.handle(attempt()).handle(state(0)).run(), (Some(()), 5));
}

#[test]
fn only_async_is_left_for_an_ordinary_await() {
    let body = susp!(in Async, Log => {
        log("hello").await;
        std::future::ready(1).await
    });
    assert_eq!(futures::executor::block_on(async { body.handle(quiet()).await }), 1);
}

#[test]
fn a_row_that_repeats_async_is_awaited_too() {
    #[effectful(Async, ..R)]
    async fn after_a_pause<R>(body: Susp<'_, u32, R>) -> u32 {
        std::future::ready(()).await;
        body.await
    }

    let twice = after_a_pause(after_a_pause(susp!(in Async => 1)));
    assert_eq!(futures::executor::block_on(twice.into_future()), 1);
}
