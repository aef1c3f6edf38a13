use hop::prelude::*;

#[effectful(; once, multi)]
async fn work(#[cfg(unix)] descriptor: i32) {} //~ no conditional parameter

fn main() {}
