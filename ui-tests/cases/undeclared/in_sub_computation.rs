use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch)]
async fn work() {
    catch(
        susp! { put(0_i32).await }, //~ the effect `State<i32>` is not declared
        pure(()),
    )
    .await;
}

fn main() {}
