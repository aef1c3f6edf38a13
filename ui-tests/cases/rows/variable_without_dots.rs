use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, R)] //~ `R` is not an effect
async fn work<R>() {}

fn main() {}
