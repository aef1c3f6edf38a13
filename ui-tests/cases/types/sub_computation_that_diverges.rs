use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch)]
async fn work() -> u32 {
    catch(pure(1_u32), throw()).await //~2 must give `u32`, but it gives `!`
}

fn main() {}
