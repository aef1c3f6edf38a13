use hop::prelude::*;

#[effectful(; once, multi, once)] //~ listed twice
async fn work() {}

fn main() {}
