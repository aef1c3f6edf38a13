use hop::prelude::*;
use ui_tests::*;

#[test]
fn two_instances_are_told_apart_by_their_types() {
    #[effectful(State<i32>, State<bool>)]
    async fn work() -> (i32, bool) {
        let n: i32 = get().await;
        (n, State::<bool>::get().await)
    }

    let reordered: Susp<'_, _, Row![State<bool>, State<i32>]> = work().widen();
    assert_eq!(reordered.handle(state(1_i32)).handle(state(true)).run().0.0, (1, true));
}
