use hop::prelude::*;
use ui_tests::*;

#[test]
fn a_closure_gives_a_block_and_an_async_block_awaits_handled_code() {
    #[effectful(State<u32>, Async)]
    async fn work() -> u32 {
        let mut sum = async { get().handle(state(100_u32)).await.0 }.await;
        for step in (0..3).map(|n| susp! { n + get().await }) {
            sum += step.await;
        }
        sum
    }

    let body = work().handle(state(10));
    assert_eq!(futures::executor::block_on(body.into_future()).0, 133);
}

#[test]
fn a_macro_leaves_the_await_in_the_body() {
    macro_rules! now {
        ($work:expr) => {{ $work }};
    }

    assert_eq!(susp!(in State<u32> => now!(get().await)).handle(state(1)).run().0, 1);
}
