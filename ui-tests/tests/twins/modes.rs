use hop::prelude::*;
use ui_tests::*;

#[effectful(State<u32>; sendable)]
async fn work() -> u32 {
    let shared = std::sync::Arc::new(1);
    get().await + *shared
}

#[test]
fn a_sendable_suspension_crosses_threads() {
    let body = work().handle(state(2));
    assert_eq!(std::thread::spawn(|| body.run()).join().unwrap(), (3, 2));
}

#[test]
fn first_order_code_of_another_mode_runs_in_a_once_body() {
    assert_eq!(susp!(in State<u32> => work().await).handle(state(2)).run(), (3, 2));
}
