use hop::prelude::*;
use ui_tests::*;

#[test]
#[deny(unused_must_use)]
fn each_operation_and_suspension_is_awaited() {
    let body = susp!(in State<u32> => {
        put(1).await;
        susp! { put(get().await + 1).await }.await;
    });
    assert_eq!(body.handle(state(0)).run().1, 2);
}
