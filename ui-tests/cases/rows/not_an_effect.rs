use hop::prelude::*;

#[effectful(String)] //~ `String` is not an effect
async fn work() {}

fn main() {}
