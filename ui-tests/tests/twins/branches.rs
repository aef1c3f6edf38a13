use futures::executor::block_on;
use hop::concurrent::join;
use hop::prelude::*;
use hop::{bracket, finally, future};
use std::sync::Arc;
use ui_tests::*;

#[test]
fn a_handled_suspension_is_spawned_or_returned() {
    #[effectful(Log; sendable)]
    async fn work() -> Option<hop::Task<'static, u8, Sendable>> {
        Some(susp! { log("").await; 7 }.handle(quiet()).into_future())
    }

    let task = work().handle(quiet()).run().unwrap();
    assert_eq!(std::thread::spawn(|| block_on(task)).join().unwrap(), 7);
}

#[test]
fn branches_have_their_effects_and_async_in_the_row() {
    #[effectful(Log, Async)]
    async fn work() -> u8 {
        future! { log("").await }.await;
        join(log("a"), susp! { async { 7 }.await }).await.1
    }

    assert_eq!(block_on(work().handle(quiet()).into_future()), 7);
}

#[test]
fn multi_takes_finally_and_the_other_modes_bracket() {
    let cloned = susp!(in Log; multi => finally(pure(7), log("")).await);
    assert_eq!(cloned.handle(quiet()).run(), 7);
    let lent = susp!(in Log => bracket(7, |n| susp! { **n }, |_| log("")).await);
    assert_eq!(lent.handle(quiet()).run(), 7);
}

#[test]
fn a_shared_parameter_is_clone_and_left_out_of_resume() {
    struct Secret(u32);

    handler! {
        fn constant<A>(#[shared] secret: Arc<Secret>) handles Ask: A -> A {
            ask(), k => k.resume(pure(secret.0)),
        }
    }

    assert_eq!(ask().handle(constant(Arc::new(Secret(7)))).run(), 7);
}

#[test]
fn ordinary_code_awaits_the_future_of_a_join() {
    let both = async { hop::concurrent::join(pure(1), pure(2)).into_future().await };
    assert_eq!(futures::executor::block_on(both), (1, 2));
}
