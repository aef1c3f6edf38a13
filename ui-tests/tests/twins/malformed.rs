use hop::prelude::*;
use ui_tests::*;

effect! {
    Clock {
        fn now() -> u64;
        fn sleep(millis: u64);
    }
}

handler! {
    #[modes(once, sendable)]
    fn simulated<A>(#[implicit(0)] time: u64) handles Clock: A -> A {
        now(), k => k.resume(time, pure(time)),
        sleep(millis), k => k.resume(time + millis, pure(())),
    }
}

#[effectful(Clock, Log; sendable)]
async fn work() -> u64 {
    sleep(5).await;
    now().await
}

#[test]
fn each_macro_takes_its_own_syntax() {
    let body: Susp<'_, u64, Row![Log, Clock], Row![], Sendable> =
        susp!(move in Log, Clock; sendable => work().await);
    assert_eq!(body.handle(simulated()).handle(quiet()).run(), 5);
}
