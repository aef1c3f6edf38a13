use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch)]
async fn work() -> u32 {
    catch(susp! { throw().await }, 0_u32).await //~2 expected a suspension
}

fn main() {}
